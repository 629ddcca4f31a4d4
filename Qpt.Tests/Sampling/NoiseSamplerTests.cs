using MathNet.Numerics.Statistics;
using Qpt.Estimators;
using Qpt.Estimators.Posterior;
using Qpt.Forward;
using Qpt.Kernels;
using Qpt.Likelihoods;
using Qpt.Numerics;

namespace Qpt.Tests;

public class NoiseSamplerTests
{
    private static readonly Frequencies Rows = new Problem(Simulate(NoisyGate(1), 12), new()).Frequencies;
    private static readonly NoiseModel Misfit = new(Precision: 0.02, Floor: 0, Share: 0.1);

    [TestCase(10, 12)]
    [TestCase(130, 100)]
    [TestCase(400, 100)]
    public void TheDrawsHaveTheMeansOfTheirPosterior(double squares, double freedom)
    {
        var sampler = new NoiseSampler(Rows, Misfit, 0.3, isSaturated: false);
        var score = new CircuitScore((2, 60), (10, 100), squares / 2, freedom, []);
        var random = new SeededRandom(1, Purpose.Chains);
        var under = new CircuitNoise(Misfit with { Precision = 0.5 }, 0.1);
        var draws = Enumerable.Range(0, 10_000).Select(_ => sampler.Next(score, under, random)).ToArray();

        double Moment(int power) =>
            Enumerable.Range(0, 10_000).Select(step => (step + 0.5) / 1e4).Average(x => Weight(x) * Math.Pow(x, power))
            + Weight(1);
        double Weight(double x) => Math.Pow(x, freedom / 2) * Math.Exp((-x * squares / 2) - x);
        Assert.That(draws.Average(noise => noise.Rows.Precision), Is.EqualTo(Moment(1) / Moment(0)).Within(1).Percent);
        Assert.That(draws.Average(noise => noise.BadCircuits), Is.EqualTo(2.5 / 61).Within(3).Percent);
        Assert.That(
            draws.Select(noise => noise.Rows.Share).Variance(),
            Is.EqualTo(10.5 * 90.5 / (101 * 101 * 102)).Within(5).Percent
        );
    }

    [Test]
    public void DataThatIsSmootherThanItsShotsHasTheirNoise([Values(20, 100, 300)] double freedom)
    {
        var sampler = new NoiseSampler(Rows, Misfit, 0.3, isSaturated: false);
        var score = new CircuitScore((0, 0), (0, 400), Pearson: 0.01, freedom, []);
        var random = new SeededRandom(1, Purpose.Chains);
        var under = new CircuitNoise(Misfit with { Precision = 1 }, 0.1);
        var draws = Enumerable.Range(0, 2000).Select(_ => sampler.Next(score, under, random).Rows.Precision);
        Assert.That(draws.Min(), Is.GreaterThan(0.1));
    }

    [Test]
    public void ASaturatedDesignHasTheNoiseOfItsShots()
    {
        var sampler = new NoiseSampler(Rows, Misfit, 0.3, isSaturated: true);
        var cooled = sampler.Cooling(1);
        var score = new CircuitScore((0, 0), (1, 12), Pearson: 90, Information: 12, []);

        Assert.That(cooled.Rows.Precision, Is.EqualTo(1));
        Assert.That(sampler.Next(score, cooled, new SeededRandom(1, Purpose.Chains)), Is.EqualTo(cooled));
    }
}
