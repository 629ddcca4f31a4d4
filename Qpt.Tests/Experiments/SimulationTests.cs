using MathNet.Numerics.Statistics;
using Qpt.Apparatus;
using Qpt.Forward;
using Qpt.Numerics;

namespace Qpt.Tests;

public class SimulationTests
{
    [Test]
    public void ExactValuesFollowTheDefinitions(
        [Values(1, 2, 3)] int qubits,
        [Values(Scheme.Process, Scheme.Choi)] Scheme scheme
    )
    {
        var channel = NoisyGate(qubits);
        var kraus = channel.Kraus();
        var choi = channel.Choi();
        foreach (
            var row in Simulation
                .Run(
                    channel,
                    new()
                    {
                        Configurations = 16,
                        Scheme = scheme,
                        Shots = null,
                        Corrupted = 0,
                    }
                )
                .Data.Rows
        )
        {
            string input = row.Preparation!.Label;
            string output = row.Outcome.Label;
            double expected =
                scheme == Scheme.Choi
                    ? (choi * Operator(output + input)).Trace().Real
                    : Expectation(kraus, Operator(input), Operator(output));
            Assert.That(row.Value, Is.EqualTo(expected).Within(1e-12));
        }
    }

    [Test]
    public void ASeedFixesDistinctSettingsAndTheFloorOfTheCorruptedShare()
    {
        static Simulation Run(int seed) => Simulation.Run(Gates.Toffoli, new() { Configurations = 399, Seed = seed });
        static string[] Text(Simulation run) => [.. run.Data.Rows.Select(row => $"{row.Label} {row.Value}")];
        string[] first = Text(Run(3));
        Assert.That(first, Is.EqualTo(Text(Run(3))).And.Not.EqualTo(Text(Run(4))));
        Assert.That(Run(3).Data.Rows.Select(row => row.Label), Is.Unique);
        Assert.That(Run(3).Corruption.Count(value => value != 0), Is.EqualTo(39));
    }

    [TestCase(10, 0.5)]
    [TestCase(1000, 0.002)]
    [TestCase(1000, 0.9)]
    [TestCase(1e7, 0.3)]
    [TestCase(1e11, 1e-10)]
    public void BinomialDrawsHaveTheRightMoments(double trials, double probability)
    {
        var random = new SeededRandom(1, Purpose.Shots);
        double[] draws = [.. Enumerable.Range(0, 20_000).Select(_ => random.Binomial(trials, probability))];
        double variance = trials * probability * (1 - probability);
        Assert.That(draws.Mean(), Is.EqualTo(trials * probability).Within(4 * Math.Sqrt(variance / draws.Length)));
        Assert.That(draws.Variance(), Is.EqualTo(variance).Within(5).Percent);
    }

    [Test]
    public void SpamEntersTheOperators()
    {
        var spam = new SpamModel([new QubitSpam(0.1, 0.02, 0.05)]);
        double Value(string input, Setting outcome) =>
            ForwardModel.Predict(
                new KnownApparatus(spam).Realize([new Measurement(Setting.FromLetters(input), outcome, 0)]),
                Gates.Identity(1).Factor
            )[0];
        Assert.That(Value("R", Setting.FromLetters("R")), Is.EqualTo((0.9 * 0.98) + (0.1 * 0.05)).Within(1e-12));
        Assert.That(Value("V", Setting.FromLetters("V")), Is.EqualTo((0.9 * 0.95) + (0.1 * 0.02)).Within(1e-12));
        Assert.That(Value("D", Setting.FromPaulis("X")), Is.EqualTo((2 * 0.887) - 1).Within(1e-12));
    }

    [Test]
    public void TheGripConditionsAreThePropositions()
    {
        Assert.That(
            Grip.RequiredObservables(Scheme.Choi, 3, 2, 0.5),
            Is.EqualTo(64 * Math.Pow(Math.Log(8), 6)).Within(1e-9)
        );
        Assert.That(
            Grip.RequiredObservables(Scheme.State, 3, 2, 0.5),
            Is.EqualTo(8 * Math.Pow(Math.Log(8), 6)).Within(1e-9)
        );
        Assert.That(Grip.LargestCorruption(Scheme.Choi, 2, 9, 0.48), Is.EqualTo(0.01).Within(1e-15));
        Assert.That(Grip.LargestCorruption(Scheme.State, 2, 9, 0.48), Is.EqualTo(0.02).Within(1e-15));
    }

    [Test]
    public void TheGripEstimateVanishesForAllObservablesAndGrowsWithFewer(
        [Values(Scheme.Choi, Scheme.State)] Scheme scheme
    )
    {
        double Delta(int count, int sparsity) =>
            Grip.EstimateDelta(Simulation.Plan(scheme, scheme == Scheme.Choi ? 2 : 4, count, 1), 2, sparsity, 50, 1);
        Assert.That(Delta(256, 0), Is.Zero.Within(1e-12));
        Assert.That(new[] { 0.01, Delta(200, 0), Delta(30, 0), Delta(30, 3) }, Is.Ordered);
    }
}
