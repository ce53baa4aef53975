import numpy as np
import pytest
from scipy import stats

from scstudio.api import Sampler, SamplerBank

KEYS = np.random.default_rng(0).integers(2**64, size=40, dtype=np.uint64).tolist()
AS_NUMPY_DRAWS = [
    Sampler("normal", (2.0, 1.0)),
    Sampler("gamma", (0.4, 3.0)),
    Sampler("poisson", (5000.0,)),
    Sampler("negative-binomial", (0.1, 0.001)),
    Sampler("table", (1.0, 4.0), (0.3, 1.0)),
]


def counts(mean, dispersion):
    if dispersion == 1:
        return Sampler("poisson", (mean,)), lambda scale: stats.poisson(mean * scale)
    size = mean / (dispersion - 1)
    return Sampler("negative-binomial", (size, 1 / dispersion)), lambda scale: stats.nbinom(
        size * scale, 1 / dispersion
    )


def generator(*seed):
    return np.random.Generator(np.random.SFC64(seed))


@pytest.mark.parametrize("seed", [(), (0, 0), (2**62 + 5, 3), (2**70, 2**32)])
@pytest.mark.parametrize("keys", [KEYS[:5], [0, 7, *KEYS]])
def test_a_stream_is_numpys_for_the_same_seed_and_key(seed, keys):
    samplers = [AS_NUMPY_DRAWS[row % 5] for row in range(len(keys))]
    streams = SamplerBank(samplers, keys).streams(*seed)
    streams.branch().draw(3)
    drawn = np.hstack([streams.draw(4), streams.draw(9)])
    for row, sampler, key in zip(drawn, samplers, keys, strict=True):
        assert row == pytest.approx(sampler.draw(generator(*seed, key), 13), rel=1e-14)


def test_a_long_normal_stream_is_numpys_in_the_tails_too():
    drawn = SamplerBank([Sampler("normal", (9.0, 1.0))], KEYS[:1]).streams(1).draw(100_000)[0]
    assert np.array_equal(drawn, 9 + generator(1, KEYS[0]).standard_normal(100_000))


@pytest.mark.parametrize("mean", [0.001, 0.6, 7.0, 99.0])
@pytest.mark.parametrize("dispersion", [1, 1.0001, 1.5, 99])
def test_counts_are_scipys_quantiles_of_the_streams_uniform_numbers(mean, dispersion):
    sampler, distribution = counts(mean, dispersion)
    scale = np.concatenate([np.ones(2000), np.full(500, 6.0), np.full(20, 0.5), np.linspace(0.1, 3, 200)])
    streams = SamplerBank([sampler], KEYS[:1]).streams(1)
    drawn = np.hstack([streams.draw(len(part), {0: part}) for part in np.split(scale, [700, 2100])])[0]
    uniforms, expected = generator(1, KEYS[0]).random(len(scale)), distribution(scale)
    assert np.all(expected.cdf(drawn - 1) <= uniforms) and np.all(uniforms < expected.cdf(drawn))


@pytest.mark.parametrize("dispersion", [1, 4])
def test_a_scale_may_be_zero_or_lift_the_mean_beyond_the_table(dispersion):
    sampler, distribution = counts(50.0, dispersion)
    bank, scale = SamplerBank([sampler, None], KEYS[:2]), np.tile(np.repeat([0.0, 1.0, 1000.0], 50), 40)
    drawn, plain = bank.streams(2).draw(len(scale), {0: scale, 1: scale})
    streams = bank.streams(2)
    assert drawn.tolist() == [x for part in np.split(scale, 80) for x in streams.draw(len(part), {0: part})[0]]
    assert plain.tolist() == scale.tolist() and not drawn[scale == 0].any()
    for each in (1, 1000):
        expected = distribution(each)
        assert drawn[scale == each].mean() == pytest.approx(expected.mean(), abs=4 * expected.std() / 2000**0.5)
        assert drawn[scale == each].std() == pytest.approx(expected.std(), rel=0.08)
