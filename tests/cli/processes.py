import subprocess
import sys

TAXOCOMP = [sys.executable, "-m", "taxocomp"]


def git(*arguments, **options):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    return subprocess.run(["git", *identity, *arguments], check=True, capture_output=True, **options)


def commit_all(folder):
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Start"]):
        git(*arguments, cwd=folder)
