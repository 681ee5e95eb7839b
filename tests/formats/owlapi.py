"""The OWL API, the parser inside Protégé and ROBOT, as the judge of patched files."""

import json
import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

from tests.prerequisites import missing

JARS = Path("/usr/share/java")
LIBRARIES = (
    "owlapi-distribution atinject-jsr330-api caffeine commons-codec commons-io commons-rdf-api guava hppcrt "
    "httpclient httpcore jackson-annotations jackson-core jackson-databind jsonld-java jsr305 slf4j-api "
    "slf4j-nop xz rdf4j-*"
)


class Judge:
    def __init__(self, process):
        self._process = process

    def difference(self, syntax, before, after):
        """The axioms that `after` adds, and those that it removes, each as a tuple of strings."""
        answer = self._ask("diff", syntax, before, after)
        added, removed = ({*map(tuple, answer[key])} for key in ("added", "removed"))
        return added - removed, removed - added

    def write(self, syntax, source, target, new_syntax=None):
        """Loads `source` and saves it as `target`."""
        self._ask("write", syntax, source, target, new_syntax or syntax)
        return target

    def _ask(self, *job):
        print(*job, sep="\t", file=self._process.stdin, flush=True)
        line = self._process.stdout.readline()
        assert line, "Java ended early: see its standard error"
        answer = json.loads(line)
        assert "error" not in answer, answer["error"][:3000]
        return answer


@contextmanager
def running_judge():
    """One Java process for any number of questions."""
    if not (shutil.which("javac") and (JARS / "owlapi-distribution.jar").exists()):
        missing("the OWL API", "default-jdk-headless libowlapi-java")
    jars = [str(jar) for name in LIBRARIES.split() for jar in sorted(JARS.glob(f"{name}.jar"))]
    quick_start = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]
    command = ["java", *quick_start, "-Dfile.encoding=UTF-8", "-cp", os.pathsep.join(jars)]
    with subprocess.Popen(
        [*command, Path(__file__).with_name("Judge.java")],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        encoding="utf-8",
    ) as process:
        yield Judge(process)
