"""Round, heap, censor and repeat known laws, and ask for the law back."""

from importlib.resources import files

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal, stats

import legtutor as lt

pytestmark = pytest.mark.filterwarnings("error::legtutor.FitWarning")

R = np.random.default_rng
LAWS = [stats.norm(50, 10), stats.gamma(4, scale=9), stats.beta(2, 3, 0, 90)]
LAWS += [stats.lognorm(0.6, scale=30), stats.logistic(-20, 7)]
cases = {
    "law": st.sampled_from(LAWS),
    "size": st.sampled_from([200, 2000, 20_000, 100_000]),
    "seed": st.integers(0, 10**6),
}


def distance(fitted, law, low=0.001, high=0.999):
    x = law.ppf(np.linspace(low, high, 400))
    return np.abs(fitted.cdf(x) - law.cdf(x)).max()


def heaped_ages(finest):
    """Return a law, and 20,000 of its values rounded to `finest`, to 5 or to 10."""
    rng, law = R(1), stats.gamma(7, scale=6)
    steps = rng.choice([finest, 5, 10], 20_000, p=[0.6, 0.25, 0.15])
    return law, (law.rvs(20_000, rng) / steps).round() * steps


def chance(size):
    """The gap that an empirical CDF exceeds once in a thousand samples."""
    return stats.kstwobign.isf(0.001) / np.sqrt(size)


@settings(max_examples=25)
@given(step=st.sampled_from([0.1, 1, 2.5, 5]), **cases)
def test_rounded_values_give_the_shape_under_them(peaks, law, size, seed, step):
    sample = (law.rvs(size, R(seed)) / step).round() * step
    fitted = lt.fit(sample)
    assert distance(fitted, law) < chance(size) + 0.001
    assert abs(fitted.mean() - sample.mean()) < 0.1 * sample.std()
    assert peaks(fitted, *law.ppf([0.02, 0.98])) <= 2
    assert sum(fitted.atoms.values()) < 0.02


@settings(max_examples=25)
@given(share=st.sampled_from([0.1, 0.3, 0.7]), whole=st.booleans(), **cases)
def test_heaped_values_give_the_shape_under_them(peaks, law, size, seed, share, whole):
    rng = R(seed)
    exact = law.rvs(size, rng)
    heaped = rng.random(size) < share
    sample = np.where(heaped, (exact / 5).round() * 5, exact.round(0 if whole else 12))
    fitted = lt.fit(sample)
    assert distance(fitted, law) < chance(size) + 0.003 + max(
        [0, *fitted.atoms.values()]
    )
    assert size < 2000 or sum(fitted.atoms.values()) < 0.01
    assert peaks(fitted, *law.ppf([0.02, 0.98])) <= 3


@settings(max_examples=25)
@given(low=st.sampled_from([0.08, 0.3]), digits=st.sampled_from([0, 12]), **cases)
def test_censored_values_become_atoms(peaks, law, size, seed, low, digits):
    bottom, top = law.ppf([low, 0.9]).round()
    sample = np.clip(law.rvs(max(size, 2000), R(seed)).round(digits), bottom, top)
    fitted = lt.fit(sample)
    expected = {end: pytest.approx(np.mean(sample == end)) for end in (bottom, top)}
    assert fitted.atoms == expected
    assert distance(fitted, law, low + 0.06, 0.86) < chance(len(sample)) + 0.001
    assert peaks(fitted, bottom, top) <= 2


@pytest.mark.parametrize("method", ["series", "adaptive"])
@pytest.mark.parametrize("place", [0, 0.3, 1])
def test_a_point_mass_is_set_apart_and_the_rest_is_fitted_alone(place, method):
    sample = R(0).beta(2, 2, 1000)
    alone = lt.fit(sample[20:], support=(0, 1), method=method)
    sample[:20] = place
    fitted = lt.fit(sample, support=(0, 1), method=method)
    assert fitted.atoms == {place: pytest.approx(0.02)}
    assert (
        f"2 % at {place}" in repr(fitted) and f"2 % at {place}" in fitted._repr_html_()
    )
    x = np.linspace(0, 1, 50)
    assert fitted.pdf(x) == pytest.approx(0.98 * alone.pdf(x), abs=0.01)
    assert fitted.mean() == pytest.approx(sample.mean(), abs=0.002)


@pytest.mark.parametrize("said", [{}, {"atoms": [0]}, {"atoms": [0], "rounding": 1}])
def test_an_atom_on_a_grid_leaves_no_hole(peaks, said):
    sample = np.append(R(0).normal(0, 10, 9000).round(), np.zeros(1000))
    fitted = lt.fit(sample, **said)
    assert fitted.pdf(0) == pytest.approx(0.9 * stats.norm(0, 10).pdf(0), rel=0.05)
    assert fitted.atoms == {0: pytest.approx(0.1, abs=0.005)}
    assert peaks(fitted, -25, 25) == 1


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize(
    ("place", "extra"), [(18, 500), (18, 5000), (21, 2000), (67, 500)]
)
def test_an_atom_between_two_heaps_is_set_apart_whole(place, extra, whole):
    law, ages = heaped_ages(finest=1 if whole else 1e-12)
    fitted = lt.fit(np.append(ages, [place] * extra))
    share, x = extra / (20_000 + extra), np.arange(10.5, 100)
    assert fitted.atoms == {place: pytest.approx(share, rel=0.1)}
    assert fitted.pdf(x) == pytest.approx((1 - share) * law.pdf(x), abs=0.002)


@pytest.mark.parametrize(("size", "digits"), [(15, 1), (30, 1), (30, 2), (100, 1)])
def test_chance_ties_in_a_small_rounded_sample_are_not_repeats(size, digits):
    samples = [R(seed).normal(0, 10, size).round(digits) for seed in range(50)]
    assert any(len(np.unique(sample)) < size for sample in samples)
    assert [lt.fit(sample).effective_size for sample in samples] == [size] * 50


def test_a_small_rounded_sample_that_was_entered_twice_counts_once():
    sample = R(0).normal(0, 10, 30).round(2)
    assert lt.fit(sample.repeat(2)).effective_size == pytest.approx(30, rel=0.1)


@pytest.mark.parametrize("support", [(0, 100), None])
@pytest.mark.parametrize("every", [1, 2, 3, 4, 5, 6])
def test_a_pile_at_an_end_is_an_atom_among_uneven_ties(every, support):
    hours = np.loadtxt(files("legtutor") / "data" / "jfk_humidity.csv", skiprows=1)
    sample = hours[::every]
    assert lt.fit(sample, support=support).atoms == {
        100: pytest.approx(np.mean(sample == 100))
    }


def test_heaps_are_still_spread_when_the_user_names_only_some_atoms():
    law, ages = heaped_ages(finest=1)
    fitted = lt.fit(np.concatenate([ages, [0] * 200, [99] * 200]), atoms=[0])
    assert list(fitted.atoms) == [0] and "heaped at steps of 5, 10" in repr(fitted)
    x = np.arange(20, 70)
    assert fitted.pdf(x) == pytest.approx(law.pdf(x) / 1.02, abs=0.003)


def test_a_code_for_missing_values_does_not_stretch_the_rest():
    law = stats.norm(50, 10)
    fitted = lt.fit(np.append(law.rvs(1900, R(0)), [-999] * 100))
    x = np.linspace(20, 80, 30)
    assert fitted.support[0] == -999
    assert fitted.cdf(x) == pytest.approx(0.05 + 0.95 * law.cdf(x), abs=chance(1900))


def test_readings_below_a_threshold_that_are_written_as_zero_are_an_atom():
    speeds = R(0).gamma(4, 2.5, 5000).round()
    speeds[speeds < 3] = 0
    assert lt.fit(speeds).atoms == {0: pytest.approx(np.mean(speeds == 0))}


@pytest.mark.parametrize("size", [1000, 10_000, 10**6])
def test_counts_of_events_make_one_peak(peaks, size):
    law = stats.binom(30, 0.5)
    fitted = lt.fit(law.rvs(size, random_state=R(0)))
    k = np.arange(8, 23)
    assert fitted.cdf(k + 0.5) == pytest.approx(law.cdf(k), abs=chance(size))
    assert peaks(fitted, *law.ppf([0.002, 0.998])) == 1
    assert "rounded to 1" in repr(fitted)


def test_a_grid_is_recognised_after_a_logarithm(peaks):
    fitted = lt.fit(np.log(R(0).gamma(20, 2, 50_000).round()))
    assert "rounded to about" in repr(fitted)
    assert peaks(fitted, 3, 4.3) == 1


def test_repeated_draws_of_a_markov_chain_count_once(peaks):
    rng, chain = R(0), [0.0]
    for step, luck in zip(4 * rng.normal(size=10_000), rng.random(10_000), strict=True):
        here, there = chain[-1], chain[-1] + step
        chain.append(there if luck < np.exp((here**2 - there**2) / 2) else here)
    fitted = lt.fit(chain)
    runs = np.unique(chain, return_counts=True)[1]
    assert fitted.effective_size == pytest.approx(runs.sum() ** 2 / (runs @ runs))
    assert not fitted.atoms and peaks(fitted, -2.5, 2.5) == 1
    assert distance(fitted, stats.norm) < chance(fitted.effective_size)


@pytest.mark.parametrize("method", ["series", "adaptive"])
def test_a_handful_of_values_are_all_atoms(method):
    sample = np.repeat([1, 2, 3, 5], [10, 20, 30, 40])
    fitted = lt.fit(sample, method=method)
    assert fitted.atoms == pytest.approx({1: 0.1, 2: 0.2, 3: 0.3, 5: 0.4})
    assert fitted.cdf([0, 1, 2.5, 5]) == pytest.approx([0, 0.1, 0.3, 1])
    assert list(fitted.ppf([0.05, 0.2, 0.5, 0.7])) == [1, 2, 3, 5]
    assert (fitted.mean(), fitted.var()) == pytest.approx((sample.mean(), sample.var()))
    assert fitted.pdf(2.5) == 0


def test_values_that_differ_by_rounding_alone_are_one():
    fitted = lt.fit([0.3] * 5 + [0.1 + 0.2] * 5 + [1] * 10)
    assert fitted.atoms == {0.3: 0.5, 1: 0.5}


def test_each_inference_can_be_overruled(peaks):
    sample = np.append(R(0).gamma(4, 3, 20_000).round(), np.zeros(2000))
    assert [*lt.fit(sample).atoms] == [0]
    assert not lt.fit(sample, atoms=()).atoms
    named = lt.fit(sample, atoms=[0, 10]).atoms
    assert named == {v: pytest.approx(np.mean(sample == v)) for v in (0, 10)}
    assert "rounded to 3" in repr(lt.fit(sample, rounding=3))
    assert "logarithmic" in repr(lt.fit(sample, transform="log"))
    assert peaks(lt.fit(np.repeat([1, 2, 3, 4], [9, 30, 25, 9]), rounding=1), 0, 5) == 1
    exact = lt.fit(sample, atoms=(), rounding=0, degree=300, support=(0, 60))
    assert exact.to_legendre().coef == pytest.approx(
        lt.project(sample, 300, support=(0, 60)).to_legendre().coef
    )


@pytest.mark.parametrize("zeros", [0, 500])
def test_calling_untied_values_exact_overrules_nothing_else(zeros):
    p_values = stats.norm.sf(R(0).normal([0, 3], 1, (2000, 2))).ravel()
    sample, x = np.append(p_values, np.zeros(zeros)), np.linspace(0.01, 1, 50)
    exact = lt.fit(sample, support=(0, 1), rounding=0)
    assert np.array_equal(exact.pdf(x), lt.fit(sample, support=(0, 1)).pdf(x))
    truth = (1 + np.exp(3 * stats.norm.isf(x) - 4.5)) / 2 * 4000 / (4000 + zeros)
    assert exact.pdf(x) == pytest.approx(truth, rel=0.25)


@pytest.mark.parametrize("size", [2000, 100_000])
@pytest.mark.parametrize(
    ("law", "step"),
    [(stats.laplace(), 1), (stats.lognorm(1), 1), (stats.lognorm(1), 0.5)],
)
def test_the_top_of_a_pointed_density_is_no_atom_unless_one_is_added(law, step, size):
    sample = (law.rvs(size, R(0)) / step).round()
    fitted = lt.fit(sample)
    assert not fitted.atoms
    edges = np.arange(4) + 0.5
    assert fitted.cdf(edges) == pytest.approx(law.cdf(step * edges), abs=0.04)
    top = stats.mode(sample).mode
    assert [*lt.fit(np.append(sample, np.full(size, top))).atoms] == [top]


@pytest.mark.parametrize("method", ["series", "adaptive"])
@pytest.mark.parametrize("ties", ["rounded", "an atom", "repeated"])
def test_ties_far_finer_than_the_peaks_do_not_erase_them(method, ties):
    def wave(x):
        return (1 + 0.8 * np.sin(60 * x)) / 2

    rng, x = R(0), np.linspace(-0.99, 0.99, 500)
    sample = rng.uniform(-1, 1, 10_000)
    sample = sample[rng.random(10_000) < wave(sample)]
    tied = {
        "rounded": sample.round(3),
        "an atom": np.append(sample, np.ones(200)),
        "repeated": sample.repeat(rng.geometric(0.6, len(sample))),
    }
    fitted = lt.fit(tied[ties], support=(-1, 1), method=method)
    # A flat fit would score 0.08.
    assert np.mean((fitted.pdf(x) - wave(x)) ** 2) < 0.015


def test_a_given_step_smooths_over_clumps_that_lie_on_no_grid(peaks):
    rng, law = R(0), stats.norm(50, 10)
    clumps = (law.rvs(20_000, rng) / 3).round() * 3 + rng.normal(0, 0.2, 20_000)
    fitted = lt.fit(clumps, rounding=3)
    assert peaks(fitted, 25, 75) == 1
    assert distance(fitted, law) < chance(20_000)


@pytest.mark.parametrize("method", ["series", "adaptive"])
def test_the_order_of_the_values_does_not_matter(method):
    rng = R(0)
    sample = np.append(rng.lognormal(2, 1, 3000).round(), np.zeros(300))
    x = np.linspace(0, 50, 99)
    first, second = (
        lt.fit(s, method=method) for s in (sample, rng.permutation(sample))
    )
    assert np.array_equal(first.cdf(x), second.cdf(x))


def two_humped_histogram():
    rng = R(0)
    sample = np.append(rng.normal(-2, 0.7, 60_000), rng.normal(2, 1, 40_000))
    counts, edges = np.histogram(sample, 40)
    return (edges[1:] + edges[:-1]) / 2, counts


def test_counts_act_as_repeats(peaks):
    centres, counts = two_humped_histogram()
    fitted, repeated = (
        lt.fit(centres, counts=counts),
        lt.fit(np.repeat(centres, counts)),
    )
    x = np.linspace(-4, 5, 90)
    truth = 0.6 * stats.norm.pdf(x, -2, 0.7) + 0.4 * stats.norm.pdf(x, 2)
    assert fitted.size == 100_000 and peaks(fitted, -4, 5) == 2
    assert fitted.pdf(x) == pytest.approx(repeated.pdf(x), abs=1e-9)
    assert fitted.pdf(x) == pytest.approx(truth, abs=0.01)


def test_weights_that_look_like_counts_draw_a_warning():
    centres, counts = two_humped_histogram()
    with pytest.warns(lt.FitWarning, match="pass them as `counts`") as caught:
        lt.fit(centres, weights=counts)
    assert [warning.filename for warning in caught] == [__file__]
    lt.fit(centres, weights=counts / counts.sum())


def test_an_effective_size_widens_the_bands_of_a_dependent_series():
    rng, x, hits = R(0), stats.norm.ppf([0.1, 0.3, 0.5, 0.7, 0.9]), []
    for _ in range(60):
        noise = rng.normal(0, np.sqrt(1 - 0.9**2), 4200)
        series = signal.lfilter([1], [1, -0.9], noise)[200:]
        fits = lt.fit(series), lt.fit(series, effective_size=4000 * 0.1 / 1.9)
        bands = np.array([fitted.cdf_band(x) for fitted in fits])
        hits.append(
            (bands[:, 0] <= stats.norm.cdf(x)) & (stats.norm.cdf(x) <= bands[:, 1])
        )
    naive, informed = np.mean(hits, axis=(0, 2))
    assert naive < 0.6 and informed > 0.88


def test_bands_allow_for_the_uncertain_share_of_an_atom():
    rng, hits = R(0), []
    for _ in range(100):
        sample = rng.beta(2, 2, 400) * (rng.random(400) > 0.4)
        lower, upper = lt.fit(sample, support=(0, 1)).cdf_band([0, 0.5])
        hits.append((lower <= [0.4, 0.7]) & (upper >= [0.4, 0.7]))
    assert np.mean(hits, axis=0).min() > 0.87
    assert upper[0] - lower[0] == pytest.approx(
        2 * 1.96 * (0.24 / 400) ** 0.5, rel=0.05
    )
