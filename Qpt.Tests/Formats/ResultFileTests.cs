using System.Text.Json;
using System.Text.Json.Nodes;
using Qpt.Formats;

namespace Qpt.Tests;

public class ResultFileTests : WithFiles
{
    [Test]
    public void AStoredVersionOneFileOpens()
    {
        var channel = Channel.Load(Path.Combine(Repository, "Qpt.Tests", "Formats", "result-version-1.json"));
        Assert.That(channel.ProcessFidelity(Gates.S), Is.EqualTo(0.9497643899).Within(1e-9));
    }

    [Test]
    public void AStoredVersionOneFileComesBackAsAResult()
    {
        var fit = Reconstruction.Load(Path.Combine(Repository, "Qpt.Tests", "Formats", "result-version-1.json"));
        Assert.That(fit.FidelityInterval(Gates.S), Is.EqualTo((0.9315964030242501, 0.9754230997004176)));
        Assert.That(
            (fit.Flagged.Single(), fit.Iterations, fit.Options.Bootstrap, fit.Diagnoses.Single().Code),
            Is.EqualTo((0, 2387, 20, "warning"))
        );
        Assert.That(fit.FidelityInterval(Gates.T), Is.Null);
    }

    [Test]
    public void AResultComesBackWithItsIntervalsFlagsAndDiagnoses()
    {
        var (data, target) = (
            Simulate(Gates.S.Tensor(Gates.X).Then(Noise.Dephasing(2, 0.01)), 200),
            Gates.X.Tensor(Gates.S)
        );
        var fit = Tomography.Reconstruct(data, new() { Draws = 40, Seed = 3 });
        fit.Save(PathOf("result.json"), target);
        var back = Reconstruction.Load(PathOf("result.json"), data);

        Assert.That(
            (back.FidelityInterval(target), back.Draws, back.Options.Seed),
            Is.EqualTo((fit.FidelityInterval(target), 40, 3))
        );
        Assert.That(back.Flagged, Is.EqualTo(fit.Flagged).And.Not.Empty);
        Assert.That(back.Predictions, Is.EqualTo(fit.Predictions).Within(1e-9));
        Assert.That(back.Diagnose(target)[0].Code, Is.EqualTo("qubitOrder"));
        Assert.That(back.Warnings, Is.EqualTo(fit.Diagnose(target).Select(diagnosis => diagnosis.Message)));
        Assert.That(
            Tomography.Reconstruct(data, Quick with { WarmStart = Reconstruction.Load(PathOf("result.json")) }).Flagged,
            Is.EqualTo(fit.Flagged)
        );
        AssertRefused(() => Reconstruction.Load(PathOf("result.json"), Simulate(Gates.Cz, 99)), "not of this data");

        fit.Save(PathOf("result.json"), Gates.S.Tensor(Gates.X));
        Assert.That(
            Ends(Reconstruction.Load(PathOf("result.json")).ErrorBudget(Gates.S.Tensor(Gates.X)).Terms[0].Interval),
            Is.EqualTo(Ends(fit.ErrorBudget(Gates.S.Tensor(Gates.X)).Terms[0].Interval)).Within(1e-12)
        );
    }

    [Test]
    public void ALoadedResultGivesTheSameIntervalsForAnyTarget([Values] bool lossy)
    {
        var gate = Channel.FromKraus(NoisyGate(2).Kraus(), lossy ? 0.7 : 1);
        var fit = Tomography.Reconstruct(Simulate(gate, 200), new() { Draws = 40, Lossy = lossy });
        fit.Save(PathOf("result.json"));
        var back = Reconstruction.Load(PathOf("result.json"));

        double[] Figures(Reconstruction result) =>
            [
                .. Ends(result.FidelityInterval(Gates.Haar(2, 1))),
                .. Ends(result.FidelityInterval(NoisyGate(2, seed: 2))),
                .. Ends(result.Interval(channel => channel.SuccessProbability * channel.Unitarity)),
                result.EffectiveDraws!.Value,
                result.RHat!.Value,
            ];
        Assert.That(Figures(back), Is.EqualTo(Figures(fit)).Within(1e-9));
    }

    [Test]
    public void AStoredFileWithDrawsGivesItsIntervalAgain()
    {
        string path = Path.Combine(Repository, "Qpt.Tests", "Formats", "result-version-1-draws.json");
        using var json = JsonDocument.Parse(File.ReadAllText(path));
        Assert.That(
            Ends(Reconstruction.Load(path).FidelityInterval(Gates.S)),
            Is.EqualTo(Numbers(json.RootElement, "fidelityInterval")).Within(1e-9)
        );
    }

    [TestCase("[]")]
    [TestCase("""["AAAA"]""")]
    [TestCase("""[1, 2, 3, 4, 5]""")]
    public void DamagedDrawsAreRefusedByName(string draws)
    {
        var json = JsonNode.Parse(
            File.ReadAllText(Path.Combine(Repository, "Qpt.Tests", "Formats", "result-version-1-draws.json"))
        )!;
        json["posterior"]![0]!["chains"]![1]!["draws"] = JsonNode.Parse(draws);
        AssertRefused(() => Reconstruction.Load(Write(json.ToJsonString(), "bad.json")), "bad.json: The draws");
    }

    [Test]
    public void ANewerVersionIsRefusedByName() =>
        AssertRefused(
            () => Channel.Load(Write("""{"formatVersion":2,"unitary":[[1,0],[0,1]]}""", "new.json")),
            "new.json: The file has formatVersion 2"
        );

    [Test]
    public void AResultIsAChannelFileEvenWhenLossyOrLarge([Values(2, 5)] int qubits, [Values] bool lossy)
    {
        var gate = Channel.FromKraus([(lossy ? 0.5 : 1) * RandomKraus(qubits, 1, 1)[0]]);
        var fit = Tomography.Reconstruct(
            Simulate(gate, 200),
            new()
            {
                Lossy = lossy,
                MaxIterations = 300,
                Device = DeviceKind.Cpu,
            }
        );
        fit.Save(PathOf("result.json"), gate);
        using var json = JsonDocument.Parse(File.ReadAllText(PathOf("result.json")));
        var back = Channel.Load(PathOf("result.json"));
        Assert.That(json.RootElement.TryGetProperty("chi", out _), Is.EqualTo(qubits < 5));
        Assert.That(
            new[] { back.ProcessFidelity(fit.Channel), back.SuccessProbability },
            Is.EqualTo(new[] { 1, fit.Channel.SuccessProbability }).Within(1e-6)
        );
    }

    [Test]
    public void AFailedWriteLeavesTheOldFileAndNothingElse()
    {
        string path = Write("old", "result.json");
        Assert.That(() => AtomicFile.Write(path, _ => throw new IOException()), Throws.TypeOf<IOException>());
        Assert.That(Directory.GetFiles(Folder).Select(File.ReadAllText), Is.EqualTo(new[] { "old" }));
    }

    [Test]
    public void AMisspelledSpamKeyIsRefused()
    {
        Assert.That(
            SpamModel.Load(Write("""{"qubits":[{"p0Given1":0.03,"thermal":0.01}]}""")).Qubits,
            Is.EqualTo(new[] { new QubitSpam(0.01, 0, 0.03) })
        );
        AssertRefused(
            () => SpamModel.Load(Write("""{"qubits":[{"p10":0.03}]}""")),
            "qubit 1: The key \"p10\" is unknown"
        );
    }

    [Test]
    public void ASavedBudgetIsNotThatOfAnotherTargetOfEqualFidelity()
    {
        var fit = Tomography.Reconstruct(
            Simulate(Gates.Identity(1), 16),
            new() { Estimator = Estimator.Lasso, Real = true }
        );
        var (turned, back) = (Gates.Rotation(0, 0, 1, 0.3), Gates.Rotation(0, 0, 1, -0.3));
        fit.Save(PathOf("result.json"), turned);
        var terms = Reconstruction.Load(PathOf("result.json")).ErrorBudget(back).Terms;
        Assert.That(fit.Channel.ProcessFidelity(back), Is.EqualTo(fit.Channel.ProcessFidelity(turned)).Within(1e-9));
        Assert.That(
            terms.Single(term => term is { Kind: ErrorKind.Hamiltonian, Pauli: "Z" }).Value,
            Is.EqualTo(0.15).Within(0.03)
        );
    }

    [Test]
    public void WithoutDrawsASavedIntervalIsNotThatOfAnotherTargetOfEqualFidelity()
    {
        var fit = Tomography.Reconstruct(Simulate(NoisyGate(1), 16), new() { Draws = 40 });
        var gate = Channel.FromUnitary(fit.Channel.NearestUnitary());
        double Fidelity(double angle) => fit.Channel.ProcessFidelity(gate.Then(Gates.Rotation(0, 0, 1, angle)));
        double twin = MathNet.Numerics.RootFinding.Brent.FindRoot(angle => Fidelity(angle) - Fidelity(1), -2, 0, 1e-12);

        fit.Save(PathOf("result.json"), gate.Then(Gates.Rotation(0, 0, 1, 1)));
        var json = JsonNode.Parse(File.ReadAllText(PathOf("result.json")))!.AsObject();
        json.Remove("posterior");
        var back = Reconstruction.Load(Write(json.ToJsonString(), "bare.json"));

        Assert.That(back.FidelityInterval(gate.Then(Gates.Rotation(0, 0, 1, 1))), Is.Not.Null);
        Assert.That(back.FidelityInterval(gate.Then(Gates.Rotation(0, 0, 1, twin))), Is.Null);
    }

    private static double[] Ends((double Low, double High)? interval) => [interval!.Value.Low, interval.Value.High];
}
