"""Chunks on a Dask cluster."""

import itertools
import pickle
from collections.abc import Iterator, Mapping
from functools import lru_cache
from importlib.metadata import version
from typing import Any

from littoral.core.arrays import Floats
from littoral.core.errors import InputError
from littoral.explore.job import Job, evaluate

_PATIENCE_SECONDS = 10
_CHUNKS_PER_THREAD = 4


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            remedy = 'Install Littoral with its extra, as in: pip install ".[cluster]"'
            raise InputError("Dask is not installed.", remedy, "--scheduler") from None
        try:
            self._client = Client(address, timeout=_PATIENCE_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            remedy = 'Start one with "dask scheduler", and give the address that it prints.'
            raise InputError("no Dask scheduler answers here.", remedy, address) from error
        try:
            self._client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
        except TimeoutError:
            self.close()
            remedy = f'Start one with "dask worker {address}".'
            raise InputError("the scheduler has no workers.", remedy, address) from None

    def results(self, job: Job, chunks: list[int]) -> Iterator[tuple[int, Floats]]:
        from distributed import as_completed

        client, waiting = self._client, iter(chunks)
        # As a task, not scattered data, the model can be sent again if its worker dies.
        packed = client.submit(bytes, pickle.dumps((job.model, job.measures)))
        running = as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for chunk in itertools.islice(waiting, count):
                points = job.design.points(*job.span(chunk))
                task = client.submit(_work, version("littoral"), packed, chunk, points, pure=False)
                running.add(task)

        submit(_CHUNKS_PER_THREAD * max(sum(client.nthreads().values()), 2))
        for future in running:
            submit(1)
            yield future.result()
            future.release()

    def close(self) -> None:
        self._client.close()


def _work(
    wanted: str, packed: bytes, chunk: int, points: Mapping[str, Floats]
) -> tuple[int, Floats]:
    if (found := version("littoral")) != wanted:
        cause = f"a worker has Littoral {found}, and this machine {wanted}."
        raise InputError(cause, "Install the same version everywhere.")
    model, measures = _unpacked(packed)
    return chunk, evaluate(model, measures, points)


@lru_cache(maxsize=4)
def _unpacked(packed: bytes) -> Any:
    return pickle.loads(packed)
