"""The progress bar."""

import contextlib
from collections.abc import Callable, Iterator

from leadline._records import Result


@contextlib.contextmanager
def progress_bar(
    shown: bool | None, objective: str, budget: int, result: Callable[[], Result]
) -> Iterator[Callable[[], None]]:
    """Yield a function that brings the bar up to date. None shows it on a terminal or notebook."""
    if shown is False:
        yield lambda: None
        return

    from tqdm.auto import tqdm  # it inspects the notebook, and may warn, when it is imported

    first = result()
    with tqdm(
        desc=first.study,
        total=budget or None,
        initial=first.observation_count,
        unit=" simulations",
        disable=None if shown is None else False,
    ) as bar:

        def refresh() -> None:
            if bar.disable:
                return
            now = result()
            best = f"{now.best.estimates[objective].median:.6g}" if now.best else "none safe"
            bar.set_postfix_str(
                f"round {now.round_count}, {now.plausible_count} plausible, best {best}",
                refresh=False,
            )
            bar.update(now.observation_count - bar.n)

        yield refresh
