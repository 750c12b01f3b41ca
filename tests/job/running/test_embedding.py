"""What a platform relies on: threads, executors, pickles, progress and cancelling."""

import multiprocessing
import pickle
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from importlib.resources import files

import numpy as np
import pytest

import lossframe as lf
from lossframe.plugin import Family, Parameter

AMOUNTS = np.random.default_rng(0).lognormal(7, 1.2, 500)


class Exponential(Family):
    name = "numpy_exponential"
    parameters = (Parameter("scale", "scale"),)

    def logpdf(self, x, scale):
        return -x / scale - np.log(scale)

    def logsf(self, x, scale):
        return -x / scale


class Raising(Exponential):
    def logpdf(self, x, scale):
        raise LookupError("no table")


def copied(value):
    return pickle.loads(pickle.dumps(value))


def test_threads_that_share_claims_and_families_get_the_serial_answers():
    claims = lf.Claims(np.minimum(AMOUNTS[AMOUNTS > 200], 2e4), deductible=200, limit=2e4)
    shared = Exponential()
    jobs = [
        (claims if i % 2 else AMOUNTS * (1 + i), family)
        for i in range(8)
        for family in ("burr", "composite(weibull,lomax)", shared, Raising())
    ]

    def outcome(job):
        fit = lf.fit(*job)
        return fit.note if fit.status == "failed" else (fit.nll, fit.distribution.lev(5e3))

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(outcome, jobs)) == list(map(outcome, jobs))


def test_the_number_of_threads_changes_nothing(analyse, on_one_thread):
    assert analyse(jobs=3) == on_one_thread


def test_a_pool_of_threads_changes_nothing_and_is_left_open(analyse, on_one_thread):
    with ThreadPoolExecutor(1) as pool:
        assert analyse(executor=pool) == on_one_thread
        assert pool.submit(abs, -1).result() == 1


def test_a_pool_of_fresh_processes_changes_nothing(analyse, on_one_thread):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert analyse(executor=pool) == on_one_thread


@pytest.mark.parametrize(
    "family", ["burr", "splice(lognormal,gpd,at=3000)", "log(gamma)", "negative_binomial"]
)
def test_claims_fits_and_distributions_pickle(family):
    counts = family == "negative_binomial"
    claims = lf.Claims(np.floor(AMOUNTS / 500) if counts else AMOUNTS, counts=counts)
    fit = lf.fit(claims, family)
    draws = fit.distribution.rvs(300, 1)
    assert lf.fit(copied(claims), family).params == copied(fit).params == fit.params
    assert np.array_equal(copied(fit).distribution.rvs(300, 1), draws)
    assert np.array_equal(copied(fit.distribution).rvs(300, 1), draws)


def test_results_and_their_distributions_pickle(frame):
    result = lf.compare(frame, "gamma,burr", column="paid", by="line", deductible=100)
    assert copied(result).to_json() == result.to_json()
    assert copied(result.segments[1]).best.params == result.segments[1].best.params
    for model in ("best", "average", "empirical", "kde"):
        distribution = result.distribution(model)
        median = distribution.ppf(0.5)
        assert copied(distribution).ppf(0.5) == median


@pytest.mark.parametrize("writeable", [True, False])
def test_arrays_and_global_state_are_left_alone(writeable, capfd):
    given = {"deductible": AMOUNTS / 9, "limit": np.full(500, 9e3), "weight": np.full(500, 2.0)}
    arrays = [AMOUNTS.copy(), *given.values()]
    before = [array.copy() for array in arrays]
    for array in arrays:
        array.flags.writeable = writeable
    state = pickle.dumps(np.random.get_state())  # noqa: NPY002
    for claims in (arrays[0], lf.Claims(arrays[0], **given, paid=True)):
        result = lf.compare(claims, ["gamma", Exponential()], bootstrap=40, holdout=0.2)
        result.best.distribution.logsf(arrays[0])
    assert all(map(np.array_equal, arrays, before))
    assert all(array.flags.writeable == writeable for array in arrays)
    assert pickle.dumps(np.random.get_state()) == state  # noqa: NPY002
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("jobs", [1, 3])
def test_progress_counts_each_stage_up_on_the_calling_thread(analyse, jobs):
    calls = []
    analyse(
        "gamma,weibull", jobs=jobs, progress=lambda *a: calls.append((*a, threading.get_ident()))
    )
    assert {call[3] for call in calls} == {threading.get_ident()}
    for stage, total in {"fits": 2, "holdout": 2, "bootstrap": 40, "segments": 3}.items():
        done = [call[1] for call in calls if call[0] == stage and call[2] == total]
        assert (done[0], done[-1], done) == (0, total, sorted(set(done)))


@pytest.mark.parametrize("where", ["one thread", "threads", "executor"])
def test_cancelling_stops_the_work_that_is_left(where):
    cancel, fits = threading.Event(), []

    class Counted(Exponential):
        def objection(self, sample, scale):
            fits.append(scale)
            if len(fits) >= 10:
                cancel.set()

    with ThreadPoolExecutor(2) as pool:
        options = {"one thread": {"jobs": 1}, "threads": {"jobs": 2}}.get(where, {"executor": pool})
        with pytest.raises(lf.Cancelled):
            lf.compare(AMOUNTS, [Counted()], bootstrap=10_000, cancel=cancel, **options)
    assert 10 <= len(fits) < 30


def test_an_error_in_the_progress_callback_stops_the_work():
    def progress(stage, done, total):
        if done:
            raise BrokenPipeError

    with pytest.raises(BrokenPipeError):
        lf.compare(AMOUNTS, "gamma,weibull", jobs=2, progress=progress)


@pytest.mark.parametrize(
    "options", [{"executor": "tcp://host"}, {"progress": True}, {"cancel": True}, {"jobs": 0}]
)
def test_a_wrong_kind_of_argument_is_refused(options):
    with pytest.raises(lf.InputError, match=next(iter(options))):
        lf.compare(AMOUNTS, "gamma", **options)


def test_the_package_is_marked_as_typed():
    assert files("lossframe").joinpath("py.typed").is_file()
