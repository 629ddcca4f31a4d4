using Qpt.Kernels;

namespace Qpt.Tests;

/// <summary>
/// The default estimate and its intervals. Coverage over hundreds of runs is measured in Qpt.Benchmarks.
/// </summary>
public class PosteriorTests : WithFiles
{
    private static readonly Channel Ideal = Gates.Haar(2, 1);

    [Test]
    public void ABadCircuitGoesWholeAndABadOutcomeAlone([Values] CircuitFault fault)
    {
        var run = Simulation.Run(
            NoisyGate(2),
            new()
            {
                Configurations = 80,
                Circuits = true,
                Fault = fault,
                Seed = 3,
            }
        );
        var fit = Tomography.Reconstruct(run.Data);
        int[] plainlyBad =
        [
            .. run
                .Data.Circuits.Where(rows => rows.Any(row => Math.Abs(run.Corruption[row]) > 0.1))
                .SelectMany(rows => rows),
        ];
        Assert.That(run.Data.Circuits, Has.Count.EqualTo(80));
        Assert.That(fit.Flagged.Intersect(plainlyBad).Count(), Is.GreaterThan(0.8 * plainlyBad.Length));
        Assert.That(fit.Flagged.Select(row => run.Corruption.Skip(row / 4 * 4).Take(4).Max()), Is.All.Positive);
        AssertCovers(fit.FidelityInterval(Ideal), NoisyGate(2).ProcessFidelity(Ideal), widest: 0.02);

        var rows = Simulation
            .Run(
                NoisyGate(2),
                new()
                {
                    Configurations = 80,
                    Circuits = true,
                    Corrupted = 0,
                }
            )
            .Data.Rows.ToArray();
        rows[9] = rows[9] with { Value = rows[9].Value + 0.4 };
        Assert.That(
            Tomography.Reconstruct(new TomographyData(rows), new() { Draws = 40 }).Flagged,
            Is.EqualTo(new[] { 9 })
        );
    }

    [Test]
    public void APoorlyKnownUnitaryDoesNotLowerTheFidelity()
    {
        var ideal = Gates.Haar(3, 2);
        var gate = ideal.Then(Noise.Depolarizing(3, 0.05));
        var data = Simulation.Run(gate, new() { Configurations = 384, Shots = 200 }).Data;
        var fit = Tomography.Reconstruct(data, new() { Draws = 100 });

        Assert.That(fit.Channel.KrausWeights()[0] - fit.Posterior!.Best.Scatter.Weight, Is.InRange(0.004, 0.02));
        AssertCovers(fit.FidelityInterval(ideal), gate.ProcessFidelity(ideal), widest: 0.1);
    }

    [Test]
    public void CircuitsAreFoundInAnyOrderIfTheirCountsAddUp()
    {
        var data = TomographyData.Load(
            Write("prep,meas,counts,shots\nH,V,30,100\nH,D,55,100\nV,H,1,100\nH,H,70,100\nH,A,50,100\nV,V,99,100")
        );
        Assert.That(data.Circuits, Is.EqualTo(new[] { new[] { 3, 0 }, [2, 5] }));
    }

    [Test]
    public void RepeatsOfACircuitStayApartInATableSortedByOutcome()
    {
        var data = TomographyData.Load(Write("prep,basis,outcome,counts\nD,Z,0,30\nD,Z,0,110\nD,Z,1,70\nD,Z,1,90"));
        Assert.That(
            data.Circuits.Select(rows => rows.Select(row => data.Rows[row].Value)),
            Is.EqualTo(new[] { new[] { 0.3, 0.7 }, [0.55, 0.45] })
        );
    }

    [TestCase(700, 1)]
    [TestCase(699, 0)]
    [TestCase(701, 0)]
    public void OneCountTooManyOrTooFewIsNoCircuit(int count, int circuits) =>
        Assert.That(
            TomographyData.Load(Write($"prep,meas,counts,shots\nH,V,300,1000\nH,H,{count},1000")).Circuits,
            Has.Count.EqualTo(circuits)
        );

    [Test]
    public void TheWidthFallsAsTheShotsRise()
    {
        var gate = NoisyGate(1);
        foreach (var (shots, widest) in new[] { (100, 0.15), (10_000, 0.012), (1_000_000, 0.0013) })
        {
            var data = Simulation
                .Run(
                    gate,
                    new()
                    {
                        Configurations = 18,
                        Circuits = true,
                        Corrupted = 0,
                        Shots = shots,
                    }
                )
                .Data;
            AssertCovers(
                Tomography.Reconstruct(data).FidelityInterval(Gates.Haar(1, 1)),
                gate.ProcessFidelity(Gates.Haar(1, 1)),
                widest
            );
        }
    }

    [Test]
    public void EverySchemeGetsAnInterval([Values("rows", "choi", "counts", "lossy", "spam")] string kind)
    {
        var spam = kind == "spam" ? new SpamModel([new(0.01, 0.02, 0.04), new(0, 0.01, 0.03)]) : null;
        var gate = kind == "lossy" ? Channel.FromKraus(NoisyGate(2).Kraus(), 0.7) : NoisyGate(2);
        var data = Simulation
            .Run(
                gate,
                new()
                {
                    Configurations = 256,
                    Scheme = kind == "choi" ? Scheme.Choi : Scheme.Process,
                    Spam = spam,
                    Shots = 4000,
                }
            )
            .Data;
        var fit = Tomography.Reconstruct(
            kind == "counts" ? AsCounts(data) : data,
            new() { Spam = spam, Lossy = kind == "lossy" }
        );
        AssertCovers(fit.FidelityInterval(Ideal), gate.ProcessFidelity(Ideal), widest: 0.03);
        AssertCovers(fit.Interval(channel => channel.Purity), gate.Purity, widest: 0.05);
        if (kind == "lossy")
            AssertCovers(fit.Interval(channel => channel.SuccessProbability), 0.7, widest: 0.02);
    }

    [Test]
    public void ALossyFitIsRightWhereLittleIsLost([Values(0, 0.01, 0.2)] double loss)
    {
        var lost = Operator("DR");
        var filter = Identity(4) - ((1 - Math.Sqrt(1 - loss)) * lost);
        var noisy = Ideal.Then(Noise.Depolarizing(2, 0.03));
        var gate = Channel.FromKraus(noisy.Kraus().Select(kraus => kraus * filter));
        double truth = gate.SuccessProbability * gate.ProcessFidelity(Ideal);

        var fits = Enumerable
            .Range(1, 4)
            .Select(seed => Tomography.Reconstruct(Simulate(gate, 256, seed), new() { Lossy = true }))
            .ToArray();
        Assert.That(gate.SuccessProbability, Is.EqualTo(1 - (loss / 4)).Within(1e-9));
        Assert.That(fits.Average(fit => fit.FidelityWithLoss(Ideal)), Is.EqualTo(truth).Within(0.007));
        Assert.That(
            fits.Select(fit => fit.Channel.Factor.LargestSurvival * fit.Channel.SuccessProbability),
            Is.All.LessThan(1 + 1e-9)
        );
    }

    [Test]
    public void AStateGetsIntervals()
    {
        var pure = QuantumState.FromKet(RandomMatrix(8, 1, 2).Column(0));
        var state = Noise.AmplitudeDamping(3, 0.05).Apply(pure);
        var fit = Tomography.Reconstruct(Simulation.Run(state, new() { Configurations = 27, Circuits = true }).Data);
        AssertCovers(fit.FidelityInterval(pure), state.Fidelity(pure), widest: 0.05);
        AssertCovers(fit.StateInterval(found => found.Purity), state.Purity, widest: 0.09);
    }

    [Test]
    public void ARowsStatedErrorAndACalibrationsOwnWidenTheInterval()
    {
        var spam = new SpamModel([new QubitSpam(0, 0.03, 0.05)]);
        TomographyData Measure(Channel gate, int shots) =>
            Simulation
                .Run(
                    gate,
                    new()
                    {
                        Configurations = 18,
                        Circuits = true,
                        Corrupted = 0,
                        Shots = shots,
                        Spam = spam,
                    }
                )
                .Data;
        static double Width(TomographyData data, SpamModel model) =>
            Tomography.Reconstruct(data, new() { Spam = model }).FidelityInterval(Gates.Haar(1, 1)) is var (low, high)
                ? high - low
                : 0;

        var data = Measure(NoisyGate(1), 100_000);
        double known = Width(data, spam);
        Assert.That(Width(data, SpamModel.Estimate(Measure(Gates.Identity(1), 1000))), Is.GreaterThan(2 * known));
        Assert.That(
            Width(new TomographyData(data.Rows.Select(row => row with { StandardError = 0.01 })), spam),
            Is.GreaterThan(3 * known)
        );
    }

    [Test]
    public void AnIdealToffoliStaysIdeal()
    {
        var fit = Tomography.Reconstruct(Simulation.Run(Gates.Toffoli, new() { Configurations = 384 }).Data);
        Assert.That(fit.Channel.ProcessFidelity(Gates.Toffoli), Is.GreaterThan(0.9975));
        Assert.That(fit.FidelityInterval(Gates.Toffoli)!.Value.Low, Is.GreaterThan(0.99));
        AssertPhysical(fit.Channel);
    }

    [Test]
    public void StoppingKeepsTheDrawsSoFarAndSaysThatTheFitConverged()
    {
        using var cancellation = new CancellationTokenSource();
        var stopper = new Observer(progress =>
        {
            if (progress is { Stage: "sampling", Fraction: > 0.7 })
                cancellation.Cancel();
        });
        var fit = Tomography.Reconstruct(
            Simulate(NoisyGate(2), 200),
            new() { Threads = 1 },
            stopper,
            cancellation.Token
        );
        Assert.That(fit.Status, Is.EqualTo(SolveStatus.Cancelled));
        Assert.That(fit.Draws, Is.InRange(50, 399));
        Assert.That(fit.FidelityInterval(Ideal), Is.Not.Null);
        Assert.That(fit.Warnings[0], Does.StartWith("The fit had converged"));
    }

    [Test]
    public void NoIntervalIsTightAroundOneOfTwoRivals()
    {
        var rivals = Enumerable
            .Range(1, 12)
            .Select(seed => Simulate(Gates.Cnot, 26, seed))
            .Where(data => Tomography.Reconstruct(data, Quick).Fit.Rival is not null);
        var fits = rivals.Take(2).Select(data => Tomography.Reconstruct(data, new() { Draws = 40 })).ToArray();
        Assert.That(
            fits.Select(fit => fit.FidelityInterval(fit.Channel) is var (low, high) ? high - low : 1),
            Has.Exactly(2).GreaterThan(0.07)
        );
    }

    [Test]
    public void TheTextbookDesignNeedsNoWarning()
    {
        var fit = Tomography.Reconstruct(TomographyData.Load(Shared("data/queensland-1q/data.csv")));
        var (low, high) = fit.FidelityInterval(Gates.Identity(1))!.Value;
        Assert.That(new[] { (low + high) / 2, (high - low) / 2 }, Is.EqualTo(new[] { 0.6985, 0.007 }).Within(0.002));
        Assert.That(fit.Warnings, Is.Empty);
    }

    private static void AssertCovers((double Low, double High)? interval, double truth, double widest)
    {
        var (low, high) = interval!.Value;
        Assert.That(truth, Is.InRange(low, high));
        Assert.That(high - low, Is.LessThan(widest));
    }
}
