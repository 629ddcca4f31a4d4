namespace Qpt.Tests;

public class TuningTests : WithFiles
{
    [TestCase("cz", 0)]
    [TestCase("iswap", 0)]
    [TestCase("cnot", 1)]
    [TestCase("sqrtiswap", 1)]
    [TestCase("fsim(0.03,2)", 1)]
    [TestCase("haar2:5", 2)]
    [TestCase("toffoli", 1)]
    [TestCase("haar3:2", 3)]
    public void VirtualZUndoesAnyPhases(string name, int neededBefore)
    {
        var (target, random) = (Gates.Named(name), new Random(2));
        double[] Drawn() => [.. Enumerable.Range(0, target.Qubits).Select(_ => Math.Tau * random.NextDouble())];
        var gate = Rz(Drawn()).Then(target).Then(Rz(Drawn())).Then(Noise.Depolarizing(target.Qubits, 0.02));

        var phases = gate.VirtualZ(target);

        var corrected = Rz([.. phases.Before.Select(angle => angle.Value)])
            .Then(gate)
            .Then(Rz([.. phases.After.Select(angle => angle.Value)]));
        double best = target.Then(Noise.Depolarizing(target.Qubits, 0.02)).ProcessFidelity(target);
        Assert.That(new[] { phases.Fidelity, corrected.ProcessFidelity(target) }, Is.All.EqualTo(best).Within(1e-8));
        Assert.That(phases.Before.Count(angle => angle.Value != 0), Is.EqualTo(neededBefore));
    }

    [TestCase(0.7, 0.4, 0.9, -2.1, -0.6)]
    [TestCase(1.2, -3.1, -3.1, 3.1, 1.55)]
    [TestCase(0.0, 3.1, 1.7, double.NaN, 0.6)]
    [TestCase(Math.PI / 2, 0.5, double.NaN, 0.3, -1.0)]
    public void TheAnglesAreThoseOfCirqsFormula(double theta, double phi, double zeta, double chi, double gamma)
    {
        static Complex E(double angle) => double.IsNaN(angle) ? 1 : Complex.Exp(-I * angle);
        var (cos, sin) = (Math.Cos(theta), -I * Math.Sin(theta));
        var unitary = Matrix.Build.DenseOfRowArrays(
            [1, 0, 0, 0],
            [0, E(gamma + zeta) * cos, E(gamma) * E(-chi) * sin, 0],
            [0, E(gamma) * E(chi) * sin, E(gamma - zeta) * cos, 0],
            [0, 0, 0, E((2 * gamma) + phi)]
        );

        var found = Channel.FromUnitary(E(2) * unitary).Then(Noise.AmplitudeDamping(2, 0.01)).FSim;

        double[] values =
        [
            .. new[] { found.Theta, found.Phi, found.Zeta, found.Chi, found.Gamma }.Select(angle =>
                angle?.Value ?? double.NaN
            ),
        ];
        Assert.That(values, Is.EqualTo(new[] { theta, phi, zeta, chi, gamma }).Within(1e-9));
    }

    [Test]
    public void OtherGatesHaveNoAngles() =>
        Assert.That(
            new[] { Gates.Cnot, Gates.Toffoli, Gates.Cz.Then(Noise.AmplitudeDamping(2, 0.9)) }.Select(gate =>
                gate.FSim
            ),
            Is.All.Null
        );

    /// <summary>This is the tutorial's example: its commands are run as they stand there.</summary>
    [Test]
    public void TheTutorialFindsTheFaultAndSeesItMended()
    {
        string page = File.ReadAllText(Path.Combine(Repository, "docs", "tutorial.md")).ReplaceLineEndings("\n");
        string[] lines = page.Split("## What to recalibrate")[1].Split("\n## ")[0].Split('\n');
        foreach (
            string[] words in lines
                .Where(line => line.StartsWith("echo ", StringComparison.Ordinal))
                .Select(line => line.Split('\''))
        )
            Write(words[1], words[2].Trim(' ', '>'));
        string Located(string word) =>
            Path.GetExtension(word) is ".csv" or ".json" or ".qasm" or ".html" ? PathOf(word) : word;
        var runs = lines
            .Where(line => line.StartsWith("qpt ", StringComparison.Ordinal))
            .Select(line => Qpt([.. line.Split(' ').Skip(1).Select(Located)]))
            .ToArray();
        Assert.That(runs.Select(run => run.Status), Is.Not.Empty.And.All.Zero);

        var score = Score.OfFile(PathOf("monday.json"), Gates.Cz);

        // How often the intervals hold is a matter for many runs. One run must be within their width.
        static void AssertNear(Estimate estimate, double truth, double widest)
        {
            var (low, high) = estimate.Interval!.Value;
            Assert.That(Math.IEEERemainder(truth - estimate.Value, Math.Tau), Is.Zero.Within(high - low));
            Assert.That(high - low, Is.LessThan(widest));
        }

        AssertNear(score.VirtualZ.After[0], -1.1, 0.01);
        AssertNear(score.VirtualZ.After[1], 2.3, 0.01);
        AssertNear(score.FSim.Phi, Math.PI + 0.16, 0.01);
        Assert.That((score.FSim.Chi, score.FSim.Theta.Interval?.Low), Is.EqualTo(((Estimate)null, 0.0)));
        double perfect = Math.Pow((1 + Math.Sqrt(0.998)) / 2, 4);
        AssertNear(new(score.VirtualZ.Fidelity, score.VirtualZ.Interval), perfect * Math.Pow(Math.Cos(0.04), 2), 0.003);
        AssertNear(new(score.Budget.Incoherent, score.Budget.IncoherentInterval), 1 - perfect, 0.003);
        var largest = score.Budget.Terms[0];
        Assert.That(
            (largest.Kind, largest.Pauli, score.Budget.IsAfterVirtualZ),
            Is.EqualTo((ErrorKind.Hamiltonian, "ZZ", true))
        );
        AssertNear(new(largest.Value, largest.Interval), 0.04, 0.003);
        Assert.That(
            File.ReadAllText(PathOf("monday.html")),
            Does.Match(@"<li>A ZZ phase of 0\.0(39|40)\d* &#177; .* costs 0\.0016").And.Contain("after the virtual Z")
        );
        Assert.That(
            Numbers(ReadJson("monday.json").GetProperty("virtualZ"), "after"),
            Is.EqualTo(new[] { -1.1, 2.3 }).Within(0.005)
        );

        var change = ReadJson("change.json");
        var moved = change
            .GetProperty("changedTerms")
            .EnumerateArray()
            .Select(term =>
                ($"{term.GetProperty("kind")} {term.GetProperty("pauli")}", term.GetProperty("value").GetDouble())
            )
            .ToArray();

        // One comparison in twenty adds a term that moved by chance.
        Assert.That(moved, Has.Length.InRange(3, 4));
        Assert.That(moved[..3].Select(term => term.Item1), Is.EqualTo(new[] { "H IZ", "H ZI", "H ZZ" }));
        Assert.That(moved[..3].Select(term => term.Item2), Is.EqualTo(new[] { 1.15, -0.55, -0.04 }).Within(0.003));
        double gain =
            perfect
            - Channel.Load(PathOf("monday.qasm")).Then(Noise.AmplitudeDamping(2, 0.002)).ProcessFidelity(Gates.Cz);
        Assert.That(
            change.GetProperty("fidelityChange").GetProperty("value").GetDouble(),
            Is.EqualTo(gain).Within(0.003)
        );
        Assert.That(runs[^1].Output, Does.Contain("better"));
    }

    [Test]
    public void ASeriesIsDrawnAndAnUnchangedGateShowsNoChange()
    {
        var target = Gates.Haar(1, 4);
        string Saved(string name, double angle, int seed)
        {
            var gate = target.Then(Gates.Rotation(1, 0, 0, angle)).Then(Noise.AmplitudeDamping(1, 0.02));
            var data = Simulation
                .Run(
                    gate,
                    new()
                    {
                        Configurations = 18,
                        Circuits = true,
                        Shots = 20_000,
                        Seed = seed,
                    }
                )
                .Data;
            Tomography.Reconstruct(data).Save(PathOf(name), target);
            return PathOf(name);
        }

        string[] paths = [Saved("a.json", 0.05, 1), Saved("&b;.json", 0.05, 2), Saved("c.json", 0.25, 3)];

        var same = Comparison.OfFiles(paths[..2], target);
        Assert.That(same.ChangedTerms, Is.Empty);
        var (low, high) = same.FidelityChange.Interval!.Value;
        Assert.That((Math.Sign(low), Math.Sign(high)), Is.EqualTo((-1, 1)));
        var untargeted = Comparison.OfFiles(paths);
        Assert.That(untargeted.FidelityChange, Is.Null);
        Assert.That(
            untargeted.ChangedTerms.Select(term => (term.Name, Math.Round(term.Change.Value, 1))),
            Is.EqualTo(new[] { ("H X", 0.1) })
        );

        var (_, output, _) = Qpt(["compare", .. paths, "--target", "haar1:4", "--report", PathOf("series.html")]);
        Assert.That(output, Does.Contain("worse").And.Match(@"c\.json +0\.1\d+ +\| +-*o-*\|"));
        Assert.That(
            File.ReadAllText(PathOf("series.html")),
            Does.Contain("H X, which moved").And.Contain("&amp;b;.json").And.Contain("Highest fidelity")
        );
    }

    [Test]
    public void ChannelsWithoutDrawsAreComparedWithAWarning()
    {
        Gates.Named("rzz(0.2)").Save(PathOf("a.json"));
        Gates.Named("rzz(0.1)").Save(PathOf("b.json"));
        var comparison = Comparison.OfFiles([PathOf("a.json"), PathOf("b.json")], Gates.Identity(2));
        Assert.That(
            comparison.FidelityChange.Value,
            Is.EqualTo(Math.Pow(Math.Cos(0.05), 2) - Math.Pow(Math.Cos(0.1), 2)).Within(1e-9)
        );
        Assert.That(comparison.ChangedTerms, Is.Empty);
        Assert.That(comparison.Diagnoses.Select(diagnosis => diagnosis.Code), Is.EqualTo(new[] { "notComparable" }));
    }

    [Test]
    public void TheIntervalOfAChangeKeepsTheSkewOfItsParts()
    {
        var change = Results.Tuning.Changes.Between(new(1, (0.7, 1.5)), new(3, (1.8, 3.4)));
        Assert.That(
            new[] { change.Value, change.Interval!.Value.Low, change.Interval.Value.High },
            Is.EqualTo(new[] { 2, 0.7, 2.5 }).Within(1e-12)
        );
    }

    private static Channel Rz(double[] angles) =>
        angles.Select(angle => Gates.Rotation(0, 0, 1, angle)).Aggregate((a, b) => a.Tensor(b));
}
