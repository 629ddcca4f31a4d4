using System.Text.Json;

namespace Qpt.Tests;

public class CommandTests : WithFiles
{
    [Test]
    public void TheDemoShowsTheOutcomeBesideTheTruth()
    {
        var (status, output, _) = Qpt("demo");
        Assert.That(status, Is.Zero);
        Assert.That(output, Does.Match(@"Process fidelity +0\.9972 +0\.99[678]\d +0\.8"));
    }

    [Test]
    public void ASimulatedFileReconstructsAndTheTargetOnlyScores()
    {
        Qpt(
            "simulate",
            "--gate",
            "haar2:4",
            "--configurations",
            "200",
            "--depolarizing",
            "0.04",
            "--out",
            PathOf("data.csv")
        );
        var (status, output, _) = Qpt(
            "reconstruct",
            PathOf("data.csv"),
            "--target",
            "haar2:4",
            "--bootstrap",
            "20",
            "--out",
            PathOf("a.json")
        );
        Qpt("reconstruct", PathOf("data.csv"), "--target", "cnot", "--out", PathOf("b.json"));
        using JsonDocument a = Json("a.json");
        using JsonDocument b = Json("b.json");
        Assert.That(status, Is.Zero);
        Assert.That(output, Does.Contain("95% interval").And.Match(@"line \d+ +[HVDARL]{2} → "));
        Assert.That(
            a.RootElement.EnumerateObject().Select(property => property.Name),
            Is.SupersetOf(
                (
                    "formatVersion qubits estimator solver device options version status iterations "
                    + "solveSeconds chi corruption flagged processFidelity fidelityInterval warnings"
                ).Split(' ')
            )
        );
        Assert.That(a.RootElement.GetProperty("processFidelity").GetDouble(), Is.EqualTo(0.9625).Within(0.01));
        Assert.That(
            a.RootElement.GetProperty("chi").GetRawText(),
            Is.EqualTo(b.RootElement.GetProperty("chi").GetRawText())
        );
    }

    [TestCase("missing.csv", "does not exist")]
    [TestCase("data.csv --estimator lasso --mu1 -1", "mu1")]
    [TestCase("data.csv --mu2 NaN", "--mu2 takes a number")]
    [TestCase("data.csv --target nonsense", "Unknown gate 'nonsense'")]
    [TestCase("data.csv --target toffoli", "has 3 qubits")]
    [TestCase("data.csv --solver magic", "one of auto, splitting, factored")]
    [TestCase("data.csv --real", "Only the lasso")]
    [TestCase("data.csv --estimator lasso --basis svd", "--target")]
    [TestCase("data.csv --frobnicate", "Unknown argument")]
    [TestCase("data.csv --report data.csv", "also an input")]
    [TestCase("data.csv --report nowhere/r.csv", "folder does not exist")]
    public void AMistakeGivesOneMessageAndKeepsTheOutput(string arguments, string cause)
    {
        Simulate(Gates.Cnot, 64).Save(PathOf("data.csv"));
        var (status, _, error) = Qpt([
            "reconstruct",
            .. arguments
                .Split(' ')
                .Select(word => word.EndsWith(".csv", StringComparison.Ordinal) ? PathOf(word) : word),
            "--out",
            Write("old", "out.json"),
        ]);
        Assert.That((status, File.ReadAllText(PathOf("out.json"))), Is.EqualTo((2, "old")));
        Assert.That(error.TrimEnd(), Does.Contain(cause).And.Not.Contain("\n"));
    }

    [Test]
    public void AnInterruptedSolveStillWritesItsResult([Values("robust", "lasso")] string estimator)
    {
        Simulate(Gates.Toffoli, 300).Save(PathOf("data.csv"));
        var (status, _, _) = Qpt(
            new CancellationToken(canceled: true),
            "reconstruct",
            PathOf("data.csv"),
            "--estimator",
            estimator,
            "--out",
            PathOf("a.json"),
            "--report",
            PathOf("a.html")
        );
        using var result = Json("a.json");
        Assert.That((status, result.RootElement.GetProperty("status").GetString()), Is.EqualTo((3, "cancelled")));
        AssertPhysical(Channel.Load(PathOf("a.json")));
    }

    [Test]
    public void APlanNeedsOnlyItsCounts([Values] Scheme scheme)
    {
        Qpt(
            "plan",
            "--scheme",
            EnumNames.Of(scheme),
            "--qubits",
            "3",
            "--configurations",
            "40",
            "--out",
            PathOf("plan.csv")
        );
        var data = TomographyData.Load(Write(File.ReadAllText(PathOf("plan.csv")).Replace(",,", ",750,")));
        Assert.That(
            (data.Scheme, data.Qubits, data.Rows.Count, data.Rows[0].Value),
            Is.EqualTo((scheme, 3, 40, scheme == Scheme.Process ? 0.75 : 0.5))
        );
        Assert.That(
            Qpt("plan", "--qubits", "3", "--configurations", "40", "--out", PathOf("data.csv")).Error,
            Does.Contain("held measurements")
        );
    }

    [Test]
    public void AnInterruptedSweepResumesWithTheSameResult()
    {
        string[] sweep =
        [
            "sweep",
            "--gate",
            "haar2",
            "--configurations",
            "64,96",
            "--runs",
            "3",
            "--out",
            PathOf("sweep.csv"),
        ];
        Assert.That(Qpt(sweep).Status, Is.Zero);
        string whole = File.ReadAllText(PathOf("sweep.csv"));
        string[] runs = File.ReadAllLines(PathOf("sweep.runs"));
        Write($"{runs[0]}\n{runs[1]}\n{runs[2]}\n{runs[3][..30]}", "sweep.runs");
        Assert.That(Qpt(new CancellationToken(canceled: true), sweep).Error, Does.Contain("Interrupted with 2 of 6"));
        Qpt([.. sweep, "--threads", "1"]);
        Assert.That(File.ReadAllText(PathOf("sweep.csv")), Is.EqualTo(whole));
        Assert.That(File.ReadAllText(PathOf("sweep.svg")).TrimEnd(), Does.EndWith("</svg>"));
        Qpt([.. sweep, "--corrupted", "0.2"]);
        Assert.That(File.ReadAllText(PathOf("sweep.csv")), Is.Not.EqualTo(whole));
    }

    [Test]
    public void ShardsResumeAndGatherToWhatOneProcessGives()
    {
        string[] Sweep(string name, params string[] more) =>
            ["sweep", "--gate", "haar1", "--configurations", "14,16", "--runs", "4", "--out", PathOf(name), .. more];
        Qpt(Sweep("whole.csv"));
        Qpt(Sweep("parts.csv", "--shard", "0/3"));
        Qpt(Sweep("parts.csv", "--shard", "2/3"));
        string[] lines = File.ReadAllLines(PathOf("parts.shard-2.runs"));
        Write($"{lines[0]}\n{lines[1]}\n{lines[2][..25]}", "parts.shard-2.runs");
        Assert.That(
            (Qpt(Sweep("parts.csv", "--shard", "2/3")).Status, File.Exists(PathOf("parts.csv"))),
            Is.EqualTo((0, false))
        );

        Qpt(Sweep("parts.csv"));
        Assert.That(File.ReadAllText(PathOf("parts.csv")), Is.EqualTo(File.ReadAllText(PathOf("whole.csv"))));
        Assert.That(File.ReadAllLines(PathOf("parts.runs")).Length - 1, Is.InRange(2, 3));
        Assert.That(Qpt(Sweep("parts.csv", "--shard", "3/3")).Status, Is.EqualTo(2));
    }

    [Test]
    public void ReproduceSetsOurFiguresBesideThePapers()
    {
        var (status, output, _) = Qpt("reproduce", "--figure", "choi-cnot-10", "--out", Folder);
        double[] row =
        [
            .. output
                .Split('\n')
                .Single(line => line.StartsWith("choi", StringComparison.Ordinal))
                .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Skip(1)
                .Select(double.Parse),
        ];
        Assert.That((status, row[2], File.Exists(PathOf("choi-cnot-10.png"))), Is.EqualTo((0, 0.9506, true)));
        Assert.That(row[5], Is.EqualTo(0.9506).Within(0.02));
        Assert.That(new[] { row[7], row[4], 0.99, row[10] }, Is.Ordered);
    }

    [Test]
    public void TheReportIsSelfContainedAndKeepsTextAsText()
    {
        string path = PathOf("a&b'.csv");
        Simulate(NoisyGate(2), 100).Save(path);
        Qpt("reconstruct", path, "--target", "haar2:1", "--report", PathOf("report.html"));
        string page = File.ReadAllText(PathOf("report.html"));
        Assert.That(
            page,
            Does.Contain("a&amp;b&#39;.csv")
                .And.Not.Contain("a&b")
                .And.Not.Contain("<script")
                .And.Not.Contain("http")
                .And.Not.Contain("NaN")
        );
        Assert.That(page.Split("<svg"), Has.Length.EqualTo(1 + 2 + 2 + 9));
    }

    [Test]
    public void ConvertWritesAnotherToolsConvention()
    {
        Assert.That(
            Qpt("convert", "cs", "--to", "ptm", "--convention", "qiskit", "--out", PathOf("a.json")).Status,
            Is.Zero
        );
        AssertClose(Channel.Load(PathOf("a.json")).Chi(), ChiOf([Matrix.Build.DenseOfDiagonalArray([1, 1, 1, I])]));
    }

    [Test]
    public void DevicesListsEveryKind() =>
        Assert.That(
            Qpt("devices").Output,
            Does.Contain("\ncpu").And.Contain("\ncuda").And.Contain("\nopencl").And.Contain("\nilgpu-cpu")
        );

    private JsonDocument Json(string name) => JsonDocument.Parse(File.ReadAllText(PathOf(name)));
}
