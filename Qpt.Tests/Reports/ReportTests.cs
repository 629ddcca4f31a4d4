using Qpt.Kernels;

namespace Qpt.Tests;

public class ReportTests : WithFiles
{
    [Test]
    [SetCulture("de-DE")]
    public void ThePageLeadsWithTheAnswerInAnyCulture()
    {
        var target = Gates.Haar(2, 1);
        var fit = Tomography.Reconstruct(Simulate(NoisyGate(2), 200), new() { Draws = 40 });
        Report.Save(PathOf("report.html"), fit, target);
        string page = File.ReadAllText(PathOf("report.html"));
        var (low, high) = fit.FidelityInterval(target)!.Value;
        var budget = fit.ErrorBudget(target);

        string[] inOrder =
        [
            FormattableString.Invariant(
                $"<b>{fit.Channel.ProcessFidelity(target):F4} (95% interval {low:F4} to {high:F4})</b>"
            ),
            FormattableString.Invariant($"{budget.Coherent:F4} coherent, {budget.Incoherent:F4} incoherent"),
            "not corrected",
            "1,000 a setting",
            $"{fit.Flagged.Count} of 200 rows",
            FormattableString.Invariant($"{budget.Terms[0].Value:F5}"),
            "Residuals in the order of the file",
            "Process matrix",
        ];
        Assert.That(inOrder.Select(text => page.IndexOf(text, StringComparison.Ordinal)), Is.Ordered.And.All.Positive);
        Assert.That(page, Does.Not.Match(@"=""[^""]*\d,\d[^""]*"""));
    }

    [Test]
    public void ResidualsAreInStandardDeviations()
    {
        var rows = Simulation.Run(NoisyGate(2), new() { Configurations = 256, Corrupted = 0 }).Data.Rows.ToArray();
        int moved = Array.FindIndex(rows, row => Math.Abs(row.Value - 0.5) < 0.02);
        rows[moved] = rows[moved] with { Value = rows[moved].Value + 0.316 };
        var residuals = Tomography.Reconstruct(new TomographyData(rows), Quick).StandardResiduals();
        Assert.That(residuals[moved], Is.EqualTo(20).Within(4));
        Assert.That(
            residuals.Where((_, row) => row != moved).Average(residual => residual * residual),
            Is.InRange(0.5, 1.1)
        );
    }

    [Test]
    public void FourQubitsShowTheirLargestEntries()
    {
        Report.Save(PathOf("report.html"), Tomography.Reconstruct(Simulate(Gates.Cccz, 2048), Quick), Gates.Cccz);
        Assert.That(
            File.ReadAllText(PathOf("report.html")),
            Does.Match(@"<td>IIII</td><td>IIII</td><td> 0\.7[67]\d\d . 0\.0000i</td><td> 0\.7656")
        );
    }

    [Test]
    public void TheSummaryFitsATerminal()
    {
        Simulate(NoisyGate(3), 400).Save(PathOf("data.csv"));
        string output = Qpt(
            "reconstruct",
            PathOf("data.csv"),
            "--target",
            "haar3:1",
            "--draws",
            "40",
            "--diamond"
        ).Output;
        Assert.That(output, Does.Contain("Diamond distance").And.Contain("largest error terms"));
        Assert.That(output.Split('\n').Max(line => line.Length), Is.LessThanOrEqualTo(80));
    }

    [Test]
    public void HeatMapsHaveRowsDownAndColumnsAcross()
    {
        // S takes X to Y and Y to −X, so the transfer matrix has +1 in row Y, column X, and −1 in row X, column Y.
        var data = Simulation
            .Run(
                Gates.S,
                new()
                {
                    Configurations = 16,
                    Corrupted = 0,
                    Shots = null,
                }
            )
            .Data;
        Report.Save(PathOf("report.html"), Tomography.Reconstruct(data, Quick));
        string page = File.ReadAllText(PathOf("report.html"));
        string map = page[page.IndexOf("Pauli transfer matrix", StringComparison.Ordinal)..];
        Assert.That(map, Does.Contain("<path fill=\"#b2182b\" d=\"M0 0h1v1h-1zM1 2h1v1h-1zM3 3h1v1h-1z\"/>"));
        Assert.That(map, Does.Contain("<path fill=\"#2166ac\" d=\"M2 1h1v1h-1z\"/>"));
    }
}
