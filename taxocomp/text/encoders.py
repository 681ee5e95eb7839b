"""Sentence encoders: the default one through ONNX Runtime, and any other through transformers."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from taxocomp.compute.arrays import Floats
from taxocomp.compute.devices import resolve_device
from taxocomp.core.errors import ModelError
from taxocomp.core.packages import left_out
from taxocomp.core.progress import Progress
from taxocomp.core.recipe import DEFAULT_ENCODER
from taxocomp.files.access import admit
from taxocomp.text.hub import WAYS_OUT, Pin, cached_folder, model_folder, pinned_folder

LARGE_ENCODER = "sentence-transformers/all-mpnet-base-v2"
MOST_TOKENS = 128
TORCH_FILES = ("config.json", "tokenizer.json", "model.safetensors")
_ONNX_FILE = "onnx/model_quantized.onnx"
_DEFAULT_AS_ONNX = Pin(
    "Xenova/all-MiniLM-L6-v2",
    "751bff37182d3f1213fa05d7196b954e230abad9",
    {
        "tokenizer.json": "da0e79933b9ed51798a3ae27893d3c5fa4a201126cef75586296df9b4d2c62a0",
        _ONNX_FILE: "afdb6f1a0e45b715d0bb9b11772f032c399babd23bfc31fed1c170afc848bdb1",
    },
)
_E5 = re.compile(r"(?<![a-z0-9])e5[-_](small|base|large)(?!.*instruct)", re.IGNORECASE)
_TOKENS_PER_BATCH = 2048


class Encoder(Protocol):
    """Turns token IDs into one vector a token."""

    tokenizer: Any

    def states(self, texts: Sequence[list[int]]) -> Iterator[Floats]:
        """One [token, width] array for each text, in order. Texts come sorted by length."""


def usual_prefix(name: str) -> str:
    """What an encoder was trained to find before each text. E5's "query: " is for symmetric tasks too."""
    path = Path(name).resolve()
    repository = path.parents[1] if path.parent.name == "snapshots" else path
    return "query: " if _E5.search(repository.name) else ""


def is_default(name: str) -> bool:
    """Whether it is the default encoder, or a folder with a copy of its files."""
    if name == DEFAULT_ENCODER or not (Path(name) / _ONNX_FILE).is_file():
        return name == DEFAULT_ENCODER
    for file in _DEFAULT_AS_ONNX.checksums:
        admit(Path(name, file))
    return _holds_default(Path(name).resolve())


@cache
def _holds_default(folder: Path) -> bool:
    return not _DEFAULT_AS_ONNX.unsound(folder)


def encoder_identity(name: str, progress: Progress) -> str:
    """Changes whenever the weights do. The default encoder's is known without opening a file."""
    if name == DEFAULT_ENCODER:
        return " ".join(_DEFAULT_AS_ONNX.checksums.values())
    if not Path(name).is_dir():
        return f"{name}@{(cached_folder(name, TORCH_FILES) or _folder(name, progress)).name}"
    held = sorted(Path(name).resolve().rglob("*"))
    files = [f for f in held if f.suffix in (".safetensors", ".onnx") or f.name in TORCH_FILES]
    return repr([(str(f), f.stat().st_size, f.stat().st_mtime_ns) for f in files])


def open_encoder(name: str, device: str, progress: Progress) -> Encoder:
    """The encoder that a Hugging Face name or a folder holds."""
    folder = _folder(name, progress)
    with _loading(folder):
        return OnnxEncoder(folder) if (folder / _ONNX_FILE).is_file() else TorchEncoder(folder, device)


@contextmanager
def _loading(folder: Path) -> Iterator[None]:
    try:
        yield
    except ModelError:
        raise
    except Exception as error:  # The three libraries raise bare exceptions for a damaged file.
        cause = f"the sentence encoder cannot be loaded: {(str(error).splitlines() or [''])[0][:200]}"
        raise ModelError(
            cause, remedy=f"Delete this folder if it is damaged. {WAYS_OUT}", path=folder
        ) from error


def _folder(name: str, progress: Progress) -> Path:
    """Nothing is downloaded that the installed packages could not run."""
    is_onnx = name == DEFAULT_ENCODER or (Path(name) / _ONNX_FILE).is_file()
    for package in ("onnxruntime",) if is_onnx else ("torch", "transformers"):
        if find_spec(package) is None:
            raise left_out(package)
    if name == DEFAULT_ENCODER:
        return pinned_folder(_DEFAULT_AS_ONNX, progress)
    return Path(name) if Path(name).is_dir() else model_folder(name, TORCH_FILES, progress)


def _tokenizer(folder: Path) -> Any:
    from tokenizers import Tokenizer

    tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json"))
    tokenizer.no_padding()
    tokenizer.enable_truncation(MOST_TOKENS)
    return tokenizer


class OnnxEncoder:
    """An int8 model on the CPU.

    Texts run one at a time, one to a core. Quantisation takes its scale from the whole batch, so in
    a batch a text's vector would depend on its neighbours, and results on what the cache held.
    The model loads on a thread of its own, while the caller indexes its taxonomy.
    """

    def __init__(self, folder: Path) -> None:
        os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
        import onnxruntime

        onnxruntime.disable_telemetry_events()
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        options.log_severity_level = 4
        self._folder, loader = folder, ThreadPoolExecutor(1)
        self._session = loader.submit(
            onnxruntime.InferenceSession, str(folder / _ONNX_FILE), options, ["CPUExecutionProvider"]
        )
        loader.shutdown(wait=False)
        self.tokenizer = _tokenizer(folder)

    def states(self, texts: Sequence[list[int]]) -> Iterator[Floats]:
        with _loading(self._folder):
            session = self._session.result()
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        with ThreadPoolExecutor(cores) as pool:
            yield from pool.map(partial(_run, session), texts)


def _run(session: Any, tokens: list[int]) -> Floats:
    ids = np.array([tokens], np.int64)
    feed = {"input_ids": ids, "attention_mask": np.ones_like(ids), "token_type_ids": np.zeros_like(ids)}
    states: Floats = session.run(None, {given.name: feed[given.name] for given in session.get_inputs()})[0][0]
    return states


class TorchEncoder:
    """Any BERT-like model with safetensors weights, on any device. No code from the model is run."""

    def __init__(self, folder: Path, device: str) -> None:
        import torch
        import transformers

        transformers.logging.set_verbosity_error()
        transformers.logging.disable_progress_bar()
        self.tokenizer = _tokenizer(folder)
        self._device = resolve_device(device)
        has_bfloat16 = self._device == "cpu" and getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()
        model = transformers.AutoModel.from_pretrained(
            folder, local_files_only=True, use_safetensors=True, trust_remote_code=False
        )
        self._model = model.to(self._device, torch.bfloat16 if has_bfloat16 else torch.float32).eval()

    def states(self, texts: Sequence[list[int]]) -> Iterator[Floats]:
        import torch

        at = 0
        while at < len(texts):
            length = len(texts[at])
            batch = [t for t in texts[at : at + _TOKENS_PER_BATCH // length] if len(t) == length]
            with torch.inference_mode():
                states = self._model(input_ids=torch.tensor(batch, device=self._device)).last_hidden_state
            yield from states.float().cpu().numpy()
            at += len(batch)
