using Qpt.Kernels;
using Qpt.Numerics;

namespace Qpt.Tests;

/// <summary>A quick, seeded subset of the accuracy study in Qpt.Benchmarks.</summary>
public class RobustTests
{
    [TestCase("cnot", 64, 20, 0.99)]
    [TestCase("swap", 48, 20, 0.978)]
    [TestCase("fredkin", 256, 4, 0.995)]
    [TestCase("haar3", 512, 4, 0.99)]
    [TestCase("cccz", 2048, 1, 0.995)]
    [TestCase("haar5", 16384, 1, 0.99)]
    public void BeatsThePaperAndNamesTheBadRows(string name, int configurations, int runs, double wanted)
    {
        var gate = Gates.Named(name);
        Simulation[] experiments =
        [
            .. Enumerable
                .Range(1, runs)
                .Select(seed => Simulation.Run(gate, new() { Configurations = configurations, Seed = seed })),
        ];
        var fits = Tomography.ReconstructAll(
            experiments.Select(experiment => experiment.Data),
            Quick with
            {
                Device = DeviceKind.Cpu,
            }
        );
        double[] flagged =
        [
            .. fits.Zip(experiments).SelectMany(pair => pair.First.Flagged.Select(row => pair.Second.Corruption[row])),
        ];
        Assert.That(fits.Average(fit => fit.Channel.ProcessFidelity(gate)), Is.GreaterThan(wanted));
        Assert.That(fits.Count(fit => fit.Warnings.Count > 0), Is.LessThanOrEqualTo(runs / 5));
        Assert.That(
            flagged.Count(v => Math.Abs(v) > 0.1),
            Is.GreaterThanOrEqualTo(
                0.98 * experiments.Sum(experiment => experiment.Corruption.Count(v => Math.Abs(v) > 0.1))
            )
        );
        Assert.That(flagged.Count(v => v == 0), Is.LessThanOrEqualTo(0.005 * 0.9 * runs * configurations));
    }

    [Test]
    public void CopesWithCleanNoiselessAndShotlessData(
        [Values(0, 0.1)] double corrupted,
        [Values("exact", "no shots", "shots")] string kind
    )
    {
        var run = Simulation.Run(
            Gates.Haar(2, 3),
            new()
            {
                Configurations = 128,
                Corrupted = corrupted,
                Shots = kind == "exact" ? null : 1000,
            }
        );
        var fit = Tomography.Reconstruct(
            kind == "no shots" ? new TomographyData(run.Data.Rows.Select(row => row with { Shots = null })) : run.Data
        );
        Assert.That(fit.Channel.ProcessFidelity(Gates.Haar(2, 3)), Is.GreaterThan(kind == "exact" ? 0.99999 : 0.995));
        Assert.That(fit.Corruption, Is.EqualTo(run.Corruption).Within(kind == "exact" ? 1e-4 : 0.07));
        Assert.That(fit.Warnings, Is.Empty);
    }

    [Test]
    public void RecoversAChannelFarFromAnyUnitary([Values(2, 4, 16)] int rank)
    {
        var channel = Channel.FromKraus(RandomKraus(2, rank, rank));
        var run = Simulation.Run(
            channel,
            new()
            {
                Configurations = 256,
                Shots = 100_000,
                Scheme = Scheme.Choi,
                Corrupted = rank == 16 ? 0 : 0.1,
            }
        );
        Assert.That(
            Tomography.Reconstruct(run.Data, Quick).Channel.ProcessFidelity(channel),
            Is.GreaterThan(rank == 16 ? 0.9 : 0.99)
        );

        // The posterior does not take it for granted that the other eigenvalues are exactly zero.
        Assert.That(
            Tomography.Reconstruct(run.Data).Channel.ProcessFidelity(channel),
            Is.GreaterThan(rank == 16 ? 0.9 : 0.98)
        );
    }

    [Test]
    public void ABrokenDetectorIsFlaggedAndNamed([Values(0, 1)] double stuckAt)
    {
        var clean = Simulation.Run(Gates.Haar(2, 1), new() { Configurations = 200, Corrupted = 0 }).Data.Rows;
        var fit = Tomography.Reconstruct(
            new TomographyData(clean.Select(row => row.Outcome.Label == "DL" ? row with { Value = stuckAt } : row))
        );
        Assert.That(
            fit.Flagged,
            Is.SupersetOf(
                Enumerable
                    .Range(0, 200)
                    .Where(row => clean[row].Outcome.Label == "DL" && Math.Abs(clean[row].Value - stuckAt) > 0.1)
            )
        );
        Assert.That(fit.Warnings, Has.One.Contain("cluster on the projector DL"));
        Assert.That(fit.Channel.ProcessFidelity(Gates.Haar(2, 1)), Is.GreaterThan(0.995));
    }

    [Test]
    public void DoesNotFlatterANoisyGate([Values("damping", "dephasing")] string kind)
    {
        var gate = Gates.Cnot.Then(kind == "damping" ? Noise.AmplitudeDamping(2, 0.05) : Noise.Dephasing(2, 0.05));
        double truth = gate.ProcessFidelity(Gates.Cnot);
        var fits = Tomography.ReconstructAll(
            Enumerable.Range(1, 6).Select(seed => Simulate(gate, 256, seed)),
            new() { Bootstrap = 24 }
        );
        var intervals = fits.Select(fit => fit.FidelityInterval(Gates.Cnot)!.Value).ToArray();
        Assert.That(fits.Average(fit => fit.Channel.ProcessFidelity(Gates.Cnot)), Is.EqualTo(truth).Within(0.005));
        Assert.That(intervals.Average(interval => interval.High - interval.Low), Is.LessThan(0.03));
    }

    [Test]
    public void OneSeedGivesOneIntervalWhateverTheThreads()
    {
        (double, double)? Interval(int threads, int seed) =>
            Tomography
                .Reconstruct(
                    Simulate(NoisyGate(2), 200),
                    new()
                    {
                        Bootstrap = 20,
                        Threads = threads,
                        Seed = seed,
                    }
                )
                .FidelityInterval(Gates.Haar(2, 1));
        Assert.That(Interval(1, 5), Is.EqualTo(Interval(3, 5)).And.Not.EqualTo(Interval(1, 6)));
    }

    [Test]
    public void WarnsInPlaceOfAPlausibleWrongNumber()
    {
        static IReadOnlyList<string> Warnings(IEnumerable<Measurement> rows) =>
            Tomography.Reconstruct(new TomographyData(rows), Quick).Warnings;
        var rows = Simulate(Gates.Haar(3, 1), 1000).Rows;
        var random = new SeededRandom(1, Purpose.Shots);
        Assert.That(
            Warnings(rows.Where(row => !row.Preparation!.Label.Contains('R'))),
            Has.One.Contain("inputs do not span")
        );
        Assert.That(
            Warnings(rows.Where(row => row.Outcome.Label[1] != 'D')),
            Has.One.Contain("do not cover X, Y and Z on qubit 2")
        );

        // Whether two starts come close on so few rows is a matter of chance, about one in two.
        var few = Enumerable
            .Range(0, 10)
            .Select(seed =>
                Tomography.Reconstruct(new TomographyData(rows.Take(70)), Quick with { Seed = seed }).Warnings
            )
            .ToArray();
        Assert.That(few, Has.All.One.Contain("too few rows"));
        Assert.That(few, Has.Some.One.Contain("Restarts disagree"));
        Assert.That(
            Warnings(Enumerable.Repeat(rows.Take(70), 8).SelectMany(block => block)),
            Has.One.Contain("too few rows")
        );
        Assert.That(
            Warnings(rows.Select(row => row with { Value = row.Value + (0.06 * random.Gaussian()) })),
            Has.One.Contain("times shot noise")
        );
        Assert.That(
            Warnings(rows.Select((row, index) => index % 3 == 0 ? row with { Value = random.Gaussian() } : row)),
            Has.One.Contain("too many")
        );
    }

    [Test]
    public void AWrongGateFromTooFewObservablesIsNeverSilentEvenFromAWarmStart()
    {
        var fits = Tomography.ReconstructAll(
            Enumerable.Range(1, 40).Select(seed => Simulate(Gates.Cnot, 96, seed, Scheme.Choi)),
            Quick
        );
        Reconstruction[] wrong = [.. fits.Where(fit => fit.Channel.ProcessFidelity(Gates.Cnot) < 0.9)];
        Assert.That(wrong.Select(fit => fit.Warnings), Is.Not.Empty.And.All.Not.Empty);
        Assert.That(
            wrong.Select(fit => Tomography.Reconstruct(fit.Data, Quick with { WarmStart = fit }).Warnings),
            Is.All.Not.Empty
        );
    }

    [Test]
    public void DataWithNoSignalSaysSo([Values] Estimator estimator)
    {
        var data = Simulation
            .Run(QuantumState.FromDensityMatrix(Identity(32) / 32), new() { Configurations = 400, Corrupted = 0 })
            .Data;
        Assert.That(
            Tomography
                .Reconstruct(
                    new TomographyData(data.Rows.Where(row => row.Outcome.Label != "IIIII")),
                    new() { Estimator = estimator }
                )
                .Warnings,
            Has.One.Contain("no signal above")
        );
    }

    [Test]
    public void BothSchemesGiveTheSameComplexGate()
    {
        Channel[] found =
        [
            .. new[] { Scheme.Process, Scheme.Choi }.Select(scheme =>
                Tomography.Reconstruct(Simulate(Gates.Haar(2, 9), 200, scheme: scheme)).Channel
            ),
        ];
        Assert.That(
            new[] { found[0].ProcessFidelity(found[1]), found[1].ProcessFidelity(Gates.Haar(2, 9)) },
            Is.All.GreaterThan(0.99)
        );
    }

    [TestCase(Estimator.Robust, 8, 6000, 0.99)]
    [TestCase(Estimator.Robust, 4, 150, 0.99)]
    [TestCase(Estimator.Lasso, 5, 600, 0.95)]
    public void RecoversAState(Estimator estimator, int qubits, int configurations, double wanted)
    {
        var state = QuantumState.FromKet(RandomMatrix(1 << qubits, 1, 1).Column(0));
        var data = Simulation.Run(state, new() { Configurations = configurations, Shots = 10_000 }).Data;
        Assert.That(
            Tomography
                .Reconstruct(data, new() { Estimator = estimator, Device = DeviceKind.Cpu })
                .State.Fidelity(state),
            Is.GreaterThan(wanted)
        );
    }

    [Test]
    public void EntangledAndMixedSettingsFitTheSameModel([Values] Estimator estimator)
    {
        var kraus = RandomKraus(2, 1, 1);
        Matrix State(int seed) =>
            RandomMatrix(4, 1 + (seed % 2), seed) is var v
                ? v * v.ConjugateTranspose() / Math.Pow(v.FrobeniusNorm(), 2)
                : null!;
        var rows = Enumerable
            .Range(0, 300)
            .Select(k => new Measurement(
                Setting.FromMatrix(State(k), $"in{k}"),
                Setting.FromMatrix(State(k + 500), $"out{k}"),
                Expectation(kraus, State(k), State(k + 500))
            ));
        Assert.That(
            Tomography
                .Reconstruct(new TomographyData(rows), new() { Estimator = estimator })
                .Channel.ProcessFidelity(Channel.FromKraus(kraus)),
            Is.GreaterThan(0.99)
        );
    }
}
