using Qpt.Reports;

namespace Qpt.Tests;

/// <summary>The tool's flags for what a real apparatus does.</summary>
public class LabFlagTests : WithFiles
{
    private const string Errors =
        """{"qubits":[{"thermal":0.02,"p1Given0":0.01,"p0Given1":0.05},{"p1Given0":0.03,"p0Given1":0.06}]}""";

    [Test]
    public void SpamAndCalibrationTakeTheErrorsOut()
    {
        string[] simulate =
        [
            "simulate",
            "--configurations",
            "256",
            "--shots",
            "10000",
            "--spam",
            Write(Errors, "spam.json"),
        ];
        Qpt([.. simulate, "--gate", "haar2:3", "--depolarizing", "0.032", "--out", PathOf("data.csv")]);
        Qpt([.. simulate, "--gate", "identity2", "--corrupted", "0", "--out", PathOf("idle.csv")]);
        double Fidelity(params string[] flags) =>
            Reconstruct(PathOf("data.csv"), ["--target", "haar2:3", .. flags])
                .GetProperty("processFidelity")
                .GetDouble();

        Assert.That(Fidelity(), Is.LessThan(0.9));
        Assert.That(Fidelity("--spam", PathOf("spam.json")), Is.EqualTo(0.97).Within(0.005));
        Assert.That(Fidelity("--calibration", PathOf("idle.csv")), Is.EqualTo(0.97).Within(0.01));
    }

    [Test]
    public void LossyFindsTheSuccessProbability()
    {
        Simulate(Channel.FromKraus(Gates.Haar(2, 1).Kraus(), 0.6), 256).Save(PathOf("data.csv"));
        var result = Reconstruct(PathOf("data.csv"), "--lossy", "--target", "haar2:1");
        Assert.That(result.GetProperty("successProbability").GetDouble(), Is.EqualTo(0.6).Within(0.01));
        Assert.That(result.GetProperty("processFidelity").GetDouble(), Is.GreaterThan(0.99));
    }

    [TestCase("RV", 1)]
    [TestCase("LV", 0)]
    [TestCase("VR", 0.25)]
    [TestCase("bell", 0.25)]
    [TestCase("w2", 0.25)]
    [TestCase("cnot", 0)]
    public void AStateTargetIsAWordANameOrAGate(string target, double fidelity)
    {
        var state = QuantumState.FromDensityMatrix(Operator("RV"));
        Simulation
            .Run(
                state,
                new()
                {
                    Configurations = 16,
                    Shots = 100_000,
                    Corrupted = 0,
                }
            )
            .Data.Save(PathOf("state.csv"));
        Assert.That(
            Reconstruct(PathOf("state.csv"), "--target", target).GetProperty("stateFidelity").GetDouble(),
            Is.EqualTo(fidelity).Within(0.01)
        );
    }

    [Test]
    [SetCulture("de-DE")]
    public void AGermanHostReadsAndWritesPoints()
    {
        Assert.That($"{0.5}", Is.EqualTo("0,5"));
        var data = Simulate(NoisyGate(2), 70);
        data.Save(PathOf("data.csv"));
        var fit = Tomography.Reconstruct(TomographyData.Load(PathOf("data.csv")), Quick);
        fit.Save(PathOf("result.json"));
        fit.Channel.Save(PathOf("chi.csv"));

        Assert.That(fit.Data.Rows, Is.EqualTo(data.Rows));
        AssertClose(Channel.Load(PathOf("result.json")).Chi(), fit.Channel.Chi(), 1e-9);
        Assert.That(File.ReadLines(PathOf("chi.csv")).Select(line => line.Split(',').Length), Is.All.EqualTo(4));
        AssertRefused(() => Noise.Dephasing(1, 1.5), "1.5");
        AssertRefused(() => Tomography.Reconstruct(data, new() { Tolerance = 2.5 }), "2.5");
    }

    [Test]
    public void AHeatMapHasRowsDownAndColumnsAcross()
    {
        string svg = HeatMap.Svg([0, 1, 0, 0], 2, 1, index => $"{index}");
        Assert.That(svg, Does.Contain("fill=\"#b2182b\" d=\"M1 0h1v1h-1z\""));
    }

    [TestCase("simulate --gate cnot --fault stuck --configurations 20", "Add --circuits")]
    [TestCase("plan --target bell --configurations 9", "--scheme state")]
    public void AMissingFlagIsNamed(string command, string advice)
    {
        var (status, _, error) = Qpt([.. command.Split(' '), "--out", PathOf("out.csv")]);
        Assert.That((status, File.Exists(PathOf("out.csv"))), Is.EqualTo((2, false)));
        Assert.That(error, Does.Contain(advice));
    }
}
