"""How claims of known ultimate amounts look while they are young."""

import numpy as np
import pandas as pd

VALUED = {"claim_id": "claim", "valued": "valued", "status": "status"}


def valuations(frame, year_ends, rng, reserves_change=False):
    """A row for each claim and year-end, from when it is reported and has passed any deductible.

    `frame` has each claim's `loss`, and in `time` the years from the start of the first to its
    accident. Large claims take longer to settle, and are further under-reserved. With
    `reserves_change`, all reserves rise or fall by a quarter in one year, and stay so.
    """
    loss, size = frame.loss.to_numpy(), len(frame)
    rank = (np.log(loss) - np.log(loss).mean()) / np.log(loss).std()
    reported = frame.time.to_numpy() + np.minimum(rng.exponential(0.4, size), 3)
    lasts = np.minimum(rng.gamma(2, 0.8 * np.exp(0.3 * rank)), 5.9)
    ends = np.arange(1, len(year_ends) + 1)
    left = np.clip(1 - (ends - reported[:, None]) / lasts[:, None], 0, 1)
    error = (-0.4 - 0.2 * rank + 0.6 * rng.normal(size=size))[:, None] * left
    error += 0.2 * rng.normal(size=left.shape) * np.sqrt(left)
    if reserves_change:
        error += rng.choice([-0.25, 0.25]) * (ends > rng.integers(3, ends.size)) * (left > 0)
    amounts = np.where(ends >= reported[:, None], loss[:, None] * np.exp(error), 0.0)
    floor = np.broadcast_to(frame.get("deductible", 0.0), size)[:, None]
    claim, end = np.nonzero(np.maximum.accumulate(amounts > floor, axis=1))
    return frame.iloc[claim].assign(
        claim=claim,
        valued=np.array(year_ends)[end],
        status=np.where(left[claim, end] > 0, "open", "closed"),
        loss=amounts[claim, end],
    )


def settled(frame, year_ends, rng):
    """The claims that have been settled, with the day of that. Large ones take longer."""
    rank = frame.loss.rank(pct=True).to_numpy()
    time = frame.time.to_numpy() + np.minimum(rng.gamma(2, 0.3 + 0.8 * rank), 7.9)
    last = pd.Timestamp(year_ends[-1])
    days = last - pd.to_timedelta(((len(year_ends) - time) * 365.25).astype(int), "D")
    is_in_file = (time < len(year_ends)) & (frame.loss > frame.get("deductible", 0))
    return frame.assign(settled=days)[is_in_file]
