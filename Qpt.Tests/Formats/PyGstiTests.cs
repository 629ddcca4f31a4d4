namespace Qpt.Tests;

public class PyGstiTests : WithFiles
{
    private const string Old =
        "{} 1.0 50 0 0\nGx 24.0 50 0 0\nGy(Gx)^4Gy 45.0 50 0 0\nGy(Gx)^8Gy 40.0 50 0 0\n(Gx)^4 2 50\n(Gx)^8 3 50\n";

    [TestCase(Old)]
    [TestCase("##\u00a0Columns = plus\u00a0count, count total\r\n" + Old)]
    [TestCase(
        "## Columns = 1 frequency, count total\n{} .02 50\nGx .48 50\nGy(Gx)^4Gy .9 50\nGyGx^8Gy .8 50\nGx^4 .04 50\n"
            + "(GxGx)^4 .06 50"
    )]
    [TestCase(
        "# A note\n## Columns = 1 count, 0 count\n{}@(0) 1 49\nGx@(0) 24 26 # {'a': 1}\nGyGxGxGxGxGy@(0) 45 5\n"
            + "GyGxGxGxGxGxGxGxGxGy@(0) 40 10\nGxGxGxGx@(0) 2 48\nGxGxGxGxGxGxGxGx@(0) 3 47"
    )]
    [TestCase(
        "{} 0:49 1:1\nGx 1:24 0:26\nGy[Gx]^4Gy 0:5 1:45\nrho0Gy(Gx)^8GyMdefault 0:10 1:40\n(Gx)^4 0:48 1:2\n(Gx)^8 "
            + "0:47 1:3\n(Gx)^2 BAD"
    )]
    public void EveryDialectGivesTheSameRows(string text)
    {
        var data = Load(text, "Gx");
        var ones = data.Circuits.Select(rows => data.Rows[rows[1]]).ToArray();
        Assert.That(ones.Select(row => row.Repeats), Is.EqualTo(new[] { 0, 1, 4, 8, 4, 8 }));
        Assert.That(
            ones.Select(row => row.Value),
            Is.EqualTo(new[] { 0.02, 0.48, 0.9, 0.8, 0.04, 0.06 }).Within(1e-12)
        );
        Assert.That(ones.Select(row => row.Shots), Is.All.EqualTo(50));
    }

    [Test]
    public void NumbersBeyondTheColumnsAreNamedUnlessZero()
    {
        const string Text = "## Columns = plus count, count total\n" + Old;
        Assert.That(Load(Text, "Gx").Notes, Is.Empty);
        Assert.That(
            Load(Text.Replace("45.0 50 0", "45.0 50 3"), "Gx").Notes.Single().Message,
            Does.StartWith("Line 4 has more numbers")
        );
    }

    [Test]
    public void TheGateIsFoundInItsOwnPulsesAndEachLineCountsOnce()
    {
        // Every circuit is worked out gate by gate, so how a line is cut plays no part in the truth.
        var ideal = Gates.Rotation(1, 0, 0, Math.PI / 2);
        var gates = new Dictionary<char, Channel>
        {
            ['x'] = Labs.Good(ideal),
            ['y'] = Labs.Good(Gates.Rotation(0, 1, 0, Math.PI / 2)),
        };
        string[] ends = ["", "x", "y", "xx", "xxx", "yyy"];
        var random = new Random(1);
        string Line(string before, string germ, int power, string after)
        {
            static string Spelled(string letters) => string.Concat(letters.Select(letter => $"G{letter}"));
            var state = (before + string.Concat(Enumerable.Repeat(germ, power)) + after).Aggregate(
                Operator("H"),
                (rho, letter) => Apply(gates[letter].Kraus(), rho)
            );
            double one = 0.02 + (0.78 * state[1, 1].Real);
            string text = Spelled(before) + (power > 0 ? $"({Spelled(germ)})^{power}" : "") + Spelled(after);
            return $"{(text.Length > 0 ? text : "{}")} "
                + $"{MathNet.Numerics.Distributions.Binomial.Sample(random, one, 2000)} 2000";
        }

        var lines =
            from germ in new[] { ("x", 0), ("x", 1), ("x", 4), ("x", 16), ("x", 64), ("xy", 8) }
            from before in ends
            from after in ends
            select Line(before, germ.Item1, germ.Item2, after);
        var fit = Tomography.Reconstruct(Load(string.Join('\n', lines), "Gx"), new() { Draws = 200 });

        Labs.AssertHolds(fit, gates['x'], ideal, widest: 0.001);
        Assert.That(fit.Flagged, Is.Empty);
        Assert.That(fit.FittedQubits[0].P0Given1.Value, Is.EqualTo(0.2).Within(0.02));
        Assert.That(ResultSummary.Conditions(fit)[2].Value, Does.Contain("180 circuits of the file's 216"));
    }

    [TestCase("Gypi2:Q1", "Gcz:Q0:Q1", "Gxpi2:Q0", "@(Q0,Q1)")]
    [TestCase("[Gypi2:5Gi:3]", "Gcphase:3:5", "[Gxpi2:3]", "")]
    [TestCase("Gypi2:0", "Gcz:0:1", "Gxpi2:1", "@(1,0)")]
    [TestCase("Giy", "Gcnot", "Gxi", "")]
    public void TwoQubitsKeepTheirOrder(string before, string gate, string after, string register)
    {
        string text =
            $"## Columns = 00 count, 01 count, 10 count, 11 count\n{before}{gate}{after}{register} 1 2 3 --\n"
            + $"{before}{gate}{gate}{after}{register} 1 2 3 4";
        var rows = Load(text, gate).Rows;
        AssertClose(Numerics.Matrices.ToMathNet(rows[0].Preparation.Matrix()), Operator("HD"));
        AssertClose(Numerics.Matrices.ToMathNet(rows[1].Outcome.Matrix()), Operator("RV"));
        Assert.That(rows.Select(row => row.Repeats), Is.EqualTo(new[] { 1, 1, 1, 1, 2, 2, 2, 2 }));
    }

    [Test]
    public void AThirdLevelHasRowsOfItsOwn()
    {
        var data = Load("Gcz:0:1@(0,1) 00:6 02:1 01:3", "Gcz:0:1");
        Assert.That(data.Rows.Select(row => row.Value), Is.EqualTo(new[] { 0.6, 0.3, 0.1, 0, 0, 0, 0, 0, 0 }));
        Assert.That(data.Circuits.Single(), Is.EqualTo(new[] { 0, 1, 3, 4, 2, 5, 6, 7, 8 }));
        AssertRefused(() => Load("Gcz:0:1@(0,1) 00:6\nGcz:0:1@(0,1) 03:1", "Gcz:0:1"), "line 2: '03'");
    }

    [TestCase(Old, null, "--gate: Gx (in 5 circuits), Gy (in 2 circuits).")]
    [TestCase(Old, "Gz", "no gate 'Gz'")]
    [TestCase("{} 1 50\nGq(Gx)^4 1 50", "Gx", "No circuit is a preparation")]
    [TestCase("{} 1 50\n(Gx^4 1 50", "Gx", "line 2: The brackets")]
    [TestCase("{} 1 50\nGx+Gy 1 50", "Gx", "line 2: 'Gx+Gy' is no sequence")]
    [TestCase("{} 1 50\nGx 51 50", "Gx", "line 2: The counts do not add up")]
    [TestCase("## Columns = 00 count, 01 count, count total\nGx 1 2 9", "Gx", "line 2: The counts do not add up")]
    [TestCase("{} 1 2 3 4", "Gx", "line 1: The line has 4 numbers")]
    [TestCase("{} 1 50\nGx one 50", "Gx", "line 2: 'one' is no count")]
    [TestCase("{} 1 50\nGx 1", "Gx", "line 2: The line has 1 number")]
    [TestCase("{} 0:1\nGx 3:1", "Gx", "line 2: '3' is no outcome")]
    [TestCase("{} 0:1\nGx 0:1\n(Gx)^2 00:1\n(Gx)^4 0:1", "Gx", "line 3: The outcome 00")]
    [TestCase("{} 1 50\n((Gx)^999999999)^999999999 1 50", "Gx", "line 2: The repeats must lie")]
    public void ARefusalNamesTheCause(string text, string? gate, string cause) =>
        AssertRefused(() => Load(text, gate), cause);

    private TomographyData Load(string text, string? gate) =>
        TomographyData.Load(Write(text, "data.txt"), new() { Gate = gate });
}
