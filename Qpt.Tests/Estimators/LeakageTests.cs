namespace Qpt.Tests;

public class LeakageTests : WithFiles
{
    private static readonly Channel Ideal = Gates.Named("cphase(2.5)").Then(Gates.T.Tensor(Gates.S));

    [Test]
    public void AnExchangeIsNamedAndCountsAsErrorEverywhere()
    {
        Leaky(Ideal, LeakageKind.Exchange, 0.005).Save(PathOf("data.csv"));
        Ideal.Save(PathOf("ideal.json"));

        var result = Reconstruct(
            PathOf("data.csv"),
            "--target",
            PathOf("ideal.json"),
            "--draws",
            "120",
            "--report",
            PathOf("page.html")
        );

        // Only the amplitude of 11 shrinks, by the root of what it keeps.
        var kept = Matrix.Build.DenseOfDiagonalArray([1, 1, 1, Math.Sqrt(0.98)]);
        var block = Labs.Good(Ideal).Then(Channel.FromKraus([kept]));
        double truth = block.SuccessProbability * block.ProcessFidelity(Ideal);
        var leakage = result.GetProperty("leakage");
        var (fidelity, lost) = (
            result.GetProperty("processFidelity").GetDouble(),
            leakage.GetProperty("value").GetDouble()
        );
        Assert.That(lost, Is.EqualTo(0.005).Within(0.001));
        Assert.That(
            leakage.GetProperty("byInput").EnumerateObject().Select(input => input.Value.GetDouble()),
            Is.EqualTo(new[] { 0, 0, 0, 0.02 }).Within(0.003)
        );
        Assert.That(
            $"{leakage.GetProperty("exchange").GetProperty("state")} "
                + $"{leakage.GetProperty("exchange").GetProperty("level")}",
            Is.EqualTo("11 02")
        );
        Assert.That(
            result.GetProperty("averageGateFidelity").GetDouble(),
            Is.EqualTo(((4 * fidelity) + 1 - lost) / 5).Within(1e-9)
        );
        Assert.That(
            result
                .GetProperty("apparatus")
                .GetProperty("qubits")[1]
                .GetProperty("p2Given1")
                .GetProperty("value")
                .GetDouble(),
            Is.EqualTo(0.02).Within(0.003)
        );
        Assert.That(
            File.ReadAllText(PathOf("page.html")),
            Does.Contain("The leaked share").And.Contain("<li>Leakage costs")
        );

        var loaded = Reconstruction.Load(PathOf("result.json"));
        var (low, high) = loaded.FidelityInterval(Ideal)!.Value;
        Assert.That(new[] { low, high }, Is.EqualTo(Numbers(result, "fidelityInterval")).Within(1e-9));
        Assert.That(truth, Is.InRange(low, high));
        Assert.That(high - low, Is.LessThan(0.005));
        Assert.That(loaded.VirtualZ(Ideal).Fidelity, Is.InRange(fidelity, fidelity + 0.0005));
        loaded.Channel.Save(PathOf("block.json"), Representation.Kraus);
        var exported = Channel.Load(PathOf("block.json"));
        Assert.That(
            (exported.ProcessFidelity(Ideal), exported.Leakage, exported.Chi().Trace().Real),
            Is.EqualTo((fidelity, lost, 1.0)).Within(1e-9)
        );
        Assert.That(loaded.Leakage.Exchange.Probability.Value, Is.EqualTo(0.02).Within(0.003));
    }

    [TestCase(0.004)]
    [TestCase(0)]
    public void HeatingOrNoneIsNoExchange(double leakage)
    {
        var fit = Tomography.Reconstruct(Leaky(Gates.Named("sx"), LeakageKind.Heating, leakage), new() { Draws = 200 });
        var (low, high) = fit.Leakage.Interval!.Value;
        Assert.That(leakage, Is.InRange(low, high));
        Assert.That(high - low, Is.LessThan((leakage / 3) + 0.0003));
        Assert.That(fit.Leakage.Exchange, Is.Null);
        Assert.That(fit.Depths[^1].MeasuredLeaked, Is.EqualTo(fit.Depths[^1].FittedLeaked).Within(0.01));
    }

    [Test]
    public void LeakageThatIsReadAsOneIsWarnedOf()
    {
        var data = Leaky(Ideal, LeakageKind.Heating, 0.005);
        var folded = data
            .Rows.Chunk(9)
            .SelectMany(rows =>
            {
                double Counts(params int[] outcomes) => Math.Round(1000 * outcomes.Sum(outcome => rows[outcome].Value));
                return Measurement
                    .FromCircuit(
                        rows[0].Preparation.Label,
                        Data.Basis.Of(rows[0].Outcome),
                        Counts(0),
                        Counts(1, 2),
                        Counts(3, 6),
                        Counts(4, 5, 7, 8)
                    )
                    .Select(row => row with { Repeats = rows[0].Repeats });
            });
        Assert.That(Labs.CodesOf(Tomography.Reconstruct(new(folded), new() { Draws = 120 })), Does.Contain("leakage"));
    }

    [Test]
    public void ASwingThatRatesCannotFollowIsNotRepeatable()
    {
        // Half of the leaked counts of the longest circuits return, as they would in an exchange.
        var gate = Gates.Named("ccz");
        var options = new SimulationOptions
        {
            Configurations = 120,
            Circuits = true,
            Repeats = 4,
            Corrupted = 0,
            Leakage = 0.004,
        };
        var rows = Simulation
            .Run(gate, options)
            .Data.Rows.Chunk(27)
            .SelectMany(circuit =>
            {
                double[] counts =
                [
                    .. circuit.Select(row =>
                        Math.Round(1000 * row.Value * (row is { Repeats: 4, Outcome.Leaked: > 0 } ? 0.5 : 1))
                    ),
                ];
                return Measurement
                    .FromCircuit(circuit[0].Preparation.Label, Data.Basis.Of(circuit[0].Outcome), counts)
                    .Select(row => row with { Repeats = circuit[0].Repeats });
            });
        var fit = Tomography.Reconstruct(new(rows), Quick with { Apparatus = ApparatusKind.Ideal });
        Assert.That(fit.Warnings, Has.Some.Contain("swings with the repeats"));
    }

    [Test]
    public void SettingsThatFixOnlyPhasesGiveThemAndNoFidelityInterval()
    {
        var lines =
            from setting in "HD,ZX HL,ZX VD,ZX VL,ZX DV,XZ LV,XZ".Split(' ')
            from repeats in new[] { 1, 2, 4, 8, 16 }
            select $"{setting},{repeats},,,,";
        var plan = Plan.Load(Write($"prep,basis,repeats,00,01,10,11\n{string.Join('\n', lines)}"));
        var data = Simulation.Run(Labs.Good(Ideal, 1e-4), plan, new() { Corrupted = 0, Leakage = 0.003 }).Data;

        var score = Tomography.Reconstruct(data, new() { Draws = 40 }).ScoreAgainst(Gates.Cz);

        Assert.That(
            (score.FSim.Phi.Value, score.VirtualZ.After[1].Value),
            Is.EqualTo((-2.5, -Math.PI / 2 + ((Math.PI - 2.5) / 2))).Within(0.02)
        );
        Assert.That(score.Leakage.Value, Is.EqualTo(0.003).Within(0.001));
        Assert.That(new[] { score.Interval, score.VirtualZ.Interval }, Is.All.Null);
        Assert.That(new[] { score.FSim.Phi.Interval, score.Leakage.Interval }, Is.All.Not.Null);
        Assert.That(score.Diagnoses[0].Message, Does.Contain("do not fix the fidelity"));
    }

    [Test]
    public void WhereLeakageCannotBeFittedItIsLeftOutAloud()
    {
        var fit = Tomography.Reconstruct(
            TomographyData.Load(Write("basis,0,1,2\nZ,450,450,100\nX,900,0,100\nY,450,450,100")),
            Quick
        );
        Assert.That(fit.State.Fidelity(QuantumState.Named("D")), Is.GreaterThan(0.99));
        Assert.That(fit.Predictions, Is.EqualTo(fit.Data.Rows.Select(row => row.Value)).Within(0.01));
        Assert.That((fit.Diagnoses[0].Code, fit.Warnings[0][..17]), Is.EqualTo(("leakage", "10% of the shots ")));
    }

    [TestCase("prep,basis,00,01,P(02),10,11,20\nHD,ZX,50,30,7,5,5,3")]
    [TestCase("prep,basis,outcome,counts\nHD,ZX,00,50\nHD,ZX,01,30\nHD,ZX,02,7\nHD,ZX,10,5\nHD,ZX,11,5\nHD,ZX,20,3")]
    [TestCase("prep,basis,outcome,counts\nHD,ZX,0,50\nHD,ZX,1,30\nHD,ZX,2,7\nHD,ZX,10,5\nHD,ZX,11,5\nHD,ZX,20.0,3")]
    public void ATableMayHoldTheDigitTwo(string text) =>
        Assert.That(
            TomographyData.Load(Write(text)).Rows.Select(row => (row.Outcome, row.Value, row.Shots)),
            Is.EquivalentTo(
                Measurement
                    .FromCircuit("HD", "ZX", 50, 30, 7, 5, 5, 0, 3, 0, 0)
                    .Select(row => (row.Outcome, row.Value, row.Shots))
            )
        );

    [TestCase("prep,basis,00,01,03,10,11\nHD,ZX,50,30,7,5,5", "line 1: '03'")]
    [TestCase("prep,basis,outcome,counts\nHD,ZX,00,50\nHD,ZX,12,30\nHD,ZX,03,7\nHD,ZX,10,5", "line 4: '03'")]
    [TestCase("prep,basis,outcome,counts\nHD,ZX,00,50\nHD,ZX,31,30\nHD,ZX,11,7", "line 3: '31'")]
    public void AHigherDigitIsRefusedWithItsLine(string text, string cause) =>
        AssertRefused(() => TomographyData.Load(Write(text)), cause);

    private static TomographyData Leaky(Channel ideal, LeakageKind kind, double leakage) =>
        Simulation
            .Run(
                Labs.Good(ideal),
                Labs.Poor(ideal.Qubits) with
                {
                    Repeats = 16,
                    Leakage = leakage,
                    LeakageKind = kind,
                    LeakReadoutError = 0.02,
                }
            )
            .Data;
}
