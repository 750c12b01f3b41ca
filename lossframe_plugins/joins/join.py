"""What composites and splices share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from lossframe.plugin import Builder, Family, Parameter, Sample


class Join(Family):
    """Parameters are the head's, the tail's, and the threshold, which a tail may share."""

    def __init__(self, prefix: str, head: Family, tail: Family, threshold: Parameter) -> None:
        self._head, self._tail = head, tail
        self._shares_threshold = tail.plain and tail.parameters[-1].kind == "threshold"
        slotted = self.slotted([(prefix, head), ("tail_", tail)])
        self.parameters = [*slotted[: len(slotted) - self._shares_threshold], threshold]
        name = prefix.rstrip("_")
        self.formula = (
            f"F(x) = weight * F_{name}(x) / F_{name}(threshold) up to the threshold; above it, "
            "S(x) = (1 - weight) * S_tail(x) / S_tail(threshold)"
        )

    def given(self, sample: Sample) -> Mapping[str, float]:
        given = dict(super().given(sample))
        if self._shares_threshold:
            given.pop("tail_threshold", None)
        return given

    def objection(self, sample: Sample, *params: float) -> str | None:
        head_size = len(self._head.parameters)
        tail = params[head_size : head_size + len(self._tail.parameters)]
        of_tail = None if self._shares_threshold else self._tail.objection(sample, *tail)
        return self._head.objection(sample, *params[:head_size]) or of_tail

    def support(self, *params: float) -> tuple[float, float]:
        head, tail = self.split(params)
        return head.support()[0], tail.support()[1]

    def tail_index(self, *params: float) -> float:
        return self.split(params)[1].tail_index

    def _sides(
        self, sample: Sample, thresholds: Iterable[float]
    ) -> Iterator[tuple[Sequence[float], Sequence[float], float]]:
        """For each threshold, the head and tail that were fitted on either side of it."""
        for threshold in sorted(set(thresholds)):
            head = sample.below(threshold).fit(self._head)
            tail = sample.above(threshold).fit(self._tail)
            if head and tail:
                yield head, tail[: len(tail) - self._shares_threshold], threshold


class JoinBuilder(Builder):
    def objection(self, slot: int, family: Family) -> str | None:
        if slot == 0 and family.plain and family.parameters[-1].kind == "threshold":
            return "it describes only a tail above a threshold"
        return super().objection(slot, family)
