using MathNet.Numerics.Statistics;
using Qpt.Estimators.Draws;
using Qpt.GateModels;
using Qpt.Kernels;
using Qpt.Numerics;

namespace Qpt.Tests;

/// <summary>The rule that makes an interval of the draws, and how often it holds the truth.</summary>
public class IntervalTests : WithFiles
{
    [Test]
    public void TheIntervalIsTheQuantilesOfTheSavedDrawsPlusTheCorrection()
    {
        var ideal = Gates.Haar(2, 1);
        ideal.Save(PathOf("target.json"));

        // Without a coherent error, the draws cannot show what its scatter costs, and the correction may be zero.
        Simulate(NoisyGate(2).Then(Noise.OverRotation(2, 0.3)), 200).Save(PathOf("data.csv"));
        var result = Reconstruct(
            PathOf("data.csv"),
            "--target",
            PathOf("target.json"),
            "--draws",
            "120",
            "--save-draws",
            PathOf("draws.npy")
        );

        using var reader = new BinaryReader(File.OpenRead(PathOf("draws.npy")));
        reader.ReadBytes(8);
        string header = new(reader.ReadChars(reader.ReadUInt16()));
        Matrix Next(int _) =>
            Square([.. Enumerable.Range(0, 256).Select(_ => new Complex(reader.ReadDouble(), reader.ReadDouble()))]);
        Matrix[] draws = [.. Enumerable.Range(0, 120).Select(Next)];
        double[] Quantiles(Func<Matrix, Complex> figure) =>
            Array.ConvertAll([0.025, 0.975], share =>
                draws.Select(chi => figure(chi).Real).QuantileCustom(share, QuantileDefinition.R7)
            );

        double correction = result.GetProperty("fidelityCorrection").GetDouble();
        var (low, high) = Reconstruction.Load(PathOf("result.json")).Interval(channel => channel.Purity)!.Value;
        Assert.That(header, Does.Contain("'<c16'").And.Contain("(120, 16, 16)"));
        Assert.That(correction, Is.InRange(1e-5, 0.003));
        Assert.That(
            Numbers(result, "fidelityInterval").Select(end => end - correction),
            Is.EqualTo(Quantiles(chi => (chi * ideal.Chi()).Trace())).Within(1e-9)
        );
        Assert.That(new[] { low, high }, Is.EqualTo(Quantiles(chi => (chi * chi).Trace())).Within(1e-9));
    }

    [Test]
    public void TheCorrectionIsTwiceTheScatterUnlessTheErrorsMakeUpForIt([Values] bool isPinned)
    {
        // Each draw turns by about 0.03 about each of three axes, which costs 3 × 0.03² of its leading weight.
        const double Cost = 0.9 * 3 * 0.03 * 0.03;
        var gate = Gates.Haar(1, 1);
        var flips = new PauliFlips(gate.Factor.Kraus()[0]);
        var random = new SeededRandom(1, Purpose.Chains);
        Draw Turned(int _)
        {
            double[] axis = [random.Gaussian(), random.Gaussian(), random.Gaussian()];
            double angle = 0.03 * Math.Sqrt(axis.Sum(part => part * part));
            var lead = gate.Then(Gates.Rotation(axis[0], axis[1], axis[2], 2 * angle)).Factor.Columns;
            double weight = isPinned ? 0.9 / Math.Pow(Math.Cos(angle), 2) : 0.9 + (0.003 * random.Gaussian());
            var columns = lead.WithWeight(weight).Beside(new HostMatrix(4, 1));
            return new Draw(Draw.Pack(columns, [0, 1 - weight, 0, 0, 0, 0, 0, 0], success: 1), flips, isLossy: false);
        }

        var draws = new DrawSet(
            flips,
            [
                [.. Enumerable.Range(0, 3000).Select(Turned)],
            ],
            isLossy: false
        );

        double correction = draws.Scatter.Correction(gate.Factor, draws.FidelitiesTo(gate.Factor));
        Assert.That(correction, Is.EqualTo(isPinned ? 0 : 2 * Cost).Within(Cost / 10));
        Assert.That(MeanChannel.Of(draws).Fidelity(gate.Factor), Is.EqualTo(0.9 + Cost).Within(Cost / 10));
    }

    [Test]
    public void ThereIsNoCorrectionWhereNoOperatorLeads()
    {
        // Two operators of nearly one weight take turns in the lead, which is no scatter of a coherent error.
        var flips = new PauliFlips(HostMatrix.Identity(2));
        Draw Mixed(int index)
        {
            double weight = 0.45 + (0.001 * index);
            var columns = Gates
                .Identity(1)
                .Factor.Columns.WithWeight(weight)
                .Beside(Gates.Named("z").Factor.Columns.WithWeight(1 - weight));
            return new Draw(Draw.Pack(columns, new double[8], success: 1), flips, isLossy: false);
        }

        var draws = new DrawSet(
            flips,
            [
                [.. Enumerable.Range(0, 101).Select(Mixed)],
            ],
            isLossy: false
        );
        Assert.That(draws.Scatter.Correction(draws.Nearest, draws.ToNearest), Is.Zero);
        Assert.That(MeanChannel.Of(draws).Fidelity(draws.Nearest), Is.EqualTo(0.5).Within(1e-4));
    }

    [Test]
    public void NineteenIntervalsOfTwentyHoldTheTruth()
    {
        const int Runs = 150;
        int[] seeds = [.. Enumerable.Range(1, Runs)];
        var data = seeds.Select(seed =>
            Simulation
                .Run(
                    NoisyGate(1, seed),
                    new()
                    {
                        Configurations = 18,
                        Circuits = true,
                        Seed = seed,
                    }
                )
                .Data
        );
        var fits = Tomography.ReconstructAll(data, new() { Draws = 200 });
        bool Covers(Reconstruction fit, int seed) =>
            fit.FidelityInterval(Gates.Haar(1, seed)) is var (low, high)
            && NoisyGate(1, seed).ProcessFidelity(Gates.Haar(1, seed)) is var truth
            && low <= truth
            && truth <= high;
        Assert.That(fits.Zip(seeds, Covers).Count(yes => yes), Is.InRange(0.92 * Runs, 0.99 * Runs));
    }

    [Test]
    public void AFourQubitIntervalIsNarrowAndNeedsItsCorrection()
    {
        var ideal = Gates.Haar(4, 1);
        var gate = ideal.Then(Noise.AmplitudeDamping(4, 0.005)).Then(Noise.Depolarizing(4, 0.02));
        var fit = Tomography.Reconstruct(Simulate(gate, 2048), new() { Draws = 200, Device = DeviceKind.Cpu });
        var score = fit.ScoreAgainst(ideal);
        var (low, high) = score.Interval!.Value;
        fit.SaveScored(PathOf("result.json"), score);

        Assert.That(gate.ProcessFidelity(ideal), Is.InRange(low, high));
        Assert.That(high - low, Is.LessThan(0.02));
        Assert.That(score.Correction, Is.InRange(0.002, 0.008));
        Assert.That(score.Fidelity, Is.InRange(low + ((high - low) / 4), high - ((high - low) / 4)));
        Assert.That(new FileInfo(PathOf("result.json")).Length, Is.LessThan(25e6 / 2));
    }

    [Test]
    public void PhaseNoiseThatTwoQubitsShareIsNotWrittenOff()
    {
        var toffoli = Gates.Toffoli.Kraus()[0];
        var gate = Channel.FromKraus([Math.Sqrt(0.97) * toffoli, Math.Sqrt(0.03) * Operator("ZZI") * toffoli]);
        var fits = Tomography.ReconstructAll([Simulate(gate, 384, seed: 1), Simulate(gate, 384, seed: 2)]);
        Assert.That(fits.Select(fit => fit.FidelityInterval(Gates.Toffoli)!.Value.Low), Is.All.InRange(0.94, 0.97));
    }
}
