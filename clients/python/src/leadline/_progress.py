"""The progress bar."""

import contextlib
from collections.abc import Callable, Iterator

from leadline._records import Result
from leadline.v1 import study_pb2


@contextlib.contextmanager
def progress_bar(
    shown: bool | None, study: study_pb2.Study, result: Callable[[], Result]
) -> Iterator[Callable[[], None]]:
    """Yield a function that brings the bar up to date. None shows it on a terminal or notebook."""
    if shown is False:
        yield lambda: None
        return

    from tqdm.auto import tqdm  # it inspects the notebook, and may warn, when it is imported

    by_cost = study.HasField("iterations")

    def spent(now: Result) -> float:
        return round(now.cost, 1) if by_cost else now.observation_count

    first = result()
    with tqdm(
        desc=first.study,
        total=study.strategy.budget or None,
        initial=spent(first),
        unit=" full runs" if by_cost else " simulations",
        disable=None if shown is None else False,
    ) as bar:

        def refresh() -> None:
            if bar.disable:
                return
            now = result()
            bar.set_postfix_str(f"round {now.round_count}: {now.progress}", refresh=False)
            bar.n = spent(now)  # a sum of steps would show the dust of their rounding
            bar.refresh()

        yield refresh
