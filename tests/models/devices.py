"""Watching what torch does, with no GPU."""

import torch


class OneDevice(torch.overrides.TorchFunctionMode):
    """Fails when an operation mixes devices, which the meta device alone would often let pass."""

    largest = 0
    """The most numbers in any tensor that an operation has returned."""

    def __torch_function__(self, function, types, args=(), kwargs=None):
        given = [item for arg in args for item in (arg if isinstance(arg, list | tuple) else [arg])]
        devices = {item.device.type for item in given if isinstance(item, torch.Tensor) and item.dim()}
        assert len(devices) <= 1, function
        result = function(*args, **(kwargs or {}))
        if isinstance(result, torch.Tensor):
            self.largest = max(self.largest, result.numel())
        return result
