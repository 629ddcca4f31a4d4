using Qpt.Kernels;

namespace Qpt.Tests;

/// <summary>Each cause has data that earns its code, and no other.</summary>
public class DiagnosisTests : WithFiles
{
    private static readonly SimulationOptions Complete = new() { Configurations = 256, Corrupted = 0 };

    [Test]
    public void LeakageIsNamedAndCounted()
    {
        var gate = Channel.FromKraus([Matrix.Build.DenseOfDiagonalArray([1, Math.Sqrt(0.8), 1, I])]);
        var fit = Tomography.Reconstruct(Simulation.Run(gate, Complete with { Corrupted = 0.05 }).Data);
        Assert.That(Codes(fit), Is.EqualTo("loss"));
        Assert.That(fit.Warnings[0], Does.Match(@"\|01> loses about (19|20|21)%"));
        double truth = Math.Pow((3 + Math.Sqrt(0.8)) / 4, 2);
        var (low, high) = fit.ScoreAgainst(Gates.Named("cs")).IntervalWithLoss!.Value;
        Assert.That(new[] { truth - 0.02, low, truth, high, truth + 0.02 }, Is.Ordered);
        Assert.That(fit.FidelityWithLoss(Gates.Named("cs")), Is.InRange(low, high));
        Assert.That(fit.FidelityInterval(Gates.Named("cs")), Is.Null);
    }

    [Test]
    public void ALargeLossIsNamedFromAnyStart([Values(1, 2)] int qubits, [Values(0.5, 0.11)] double success)
    {
        var gate = Channel.FromKraus(Gates.Named(qubits == 1 ? "h" : "cs").Kraus(), success);
        var data = Simulation.Run(gate, Complete with { Configurations = qubits == 1 ? 12 : 72, Circuits = true }).Data;
        var fits = Enumerable.Range(1, 6).Select(seed => Tomography.Reconstruct(data, Quick with { Seed = seed }));
        Assert.That(fits.Select(Codes), Is.All.EqualTo("loss"));
    }

    [Test]
    public void LopsidedReadoutIsNoLoss()
    {
        var spam = new SpamModel([new(0, 0, 0.07), new(0, 0, 0.05)]);
        Assert.That(
            Codes(
                Tomography.Reconstruct(
                    Simulation.Run(Gates.Named("cs"), Complete with { Spam = spam, Shots = 4000 }).Data,
                    Quick
                )
            ),
            Is.EqualTo("readout")
        );
    }

    [Test]
    public void ASecondGateIsFoundAmongTheRejectedRows()
    {
        var first = Simulation.Run(Gates.Haar(2, 1), Complete).Data.Rows;
        var second = Simulation.Run(Gates.Haar(2, 2), Complete).Data.Rows;
        var fit = Tomography.Reconstruct(
            new TomographyData(first.Select((row, index) => index % 3 == 0 ? second[index] : row))
        );
        Assert.That(Codes(fit), Is.EqualTo("mixedGates"));
        Assert.That(fit.Diagnoses[0].Rows.Select(row => row % 3), Is.Not.Empty.And.All.Zero);
        Assert.That(fit.Draws, Is.Zero);
    }

    [Test]
    public void ABadJobIsOneRunWithItsStuckQubit()
    {
        var rows = Simulation
            .Run(
                NoisyGate(2),
                new()
                {
                    Configurations = 120,
                    Circuits = true,
                    Corrupted = 0,
                }
            )
            .Data.Rows.ToArray();
        for (int row = 200; row < 260; row += 2)
        {
            rows[row + 1] = rows[row + 1] with { Value = rows[row].Value + rows[row + 1].Value };
            rows[row] = rows[row] with { Value = 0 };
        }

        var fit = Tomography.Reconstruct(new TomographyData(rows));
        Assert.That(Codes(fit), Is.EqualTo("stuckQubit consecutiveRows"));
        Assert.That(fit.Warnings[0], Does.StartWith("Qubit 2 is stuck at 1"));
        Assert.That(fit.Diagnoses[1].Rows, Is.EqualTo(Enumerable.Range(200, 60)));
    }

    [TestCase("value", 1000, "")]
    [TestCase("value", 100, ",1000")]
    [TestCase("counts", 1, ",1000")]
    public void TheWrongScaleNamesItsColumn(string column, double factor, string shots)
    {
        var lines = Simulate(NoisyGate(2), 200)
            .Rows.Select(row => $"{row.Preparation},{row.Outcome},{factor * row.Value}{shots}");
        var fit = Tomography.Reconstruct(
            TomographyData.Load(Write($"prep,meas,{column}{(shots == "" ? "" : ",shots")}\n{string.Join('\n', lines)}"))
        );
        Assert.That(Codes(fit), Is.EqualTo("scale"));
        Assert.That(fit.Warnings[0], Does.Contain($"'{column}'"));
    }

    [TestCase(1000, "")]
    [TestCase(998, "")]
    [TestCase(980, "scale")]
    public void CountsThatExceedTheirShotsAreNoticed(int shots, string codes)
    {
        var rows = Simulation.Run(NoisyGate(2), new() { Configurations = 80, Circuits = true }).Data.Rows;
        var data = new TomographyData(rows.Select(row => row with { Value = row.Value * 1000 / shots, Shots = shots }));
        var fit = Tomography.Reconstruct(data, Quick);
        Assert.That(Codes(fit), Is.EqualTo(codes));
        Assert.That(fit.Warnings, Is.All.Contains("102.0% of their shots"));
    }

    [Test]
    public void BadCircuitsOfALossyGateMakeNoPatternAndHideNoLoss([Range(1, 3)] int seed)
    {
        var gate = Channel.FromKraus(NoisyGate(2).Kraus(), 0.9);
        var data = Simulation
            .Run(
                gate,
                new()
                {
                    Configurations = 60,
                    Circuits = true,
                    Seed = seed,
                }
            )
            .Data;
        Assert.That(Codes(Tomography.Reconstruct(data, Quick with { Lossy = true })), Is.Empty);
        Assert.That(Codes(Tomography.Reconstruct(data, Quick)), Is.EqualTo("loss"));
    }

    [Test]
    public void ReversedQubitsAreNoticed()
    {
        var fit = Tomography.Reconstruct(Simulate(Gates.S.Tensor(Gates.X), 200), Quick);
        Assert.That(
            fit.Diagnose(Gates.X.Tensor(Gates.S)).Select(diagnosis => diagnosis.Code),
            Is.EqualTo(new[] { "qubitOrder" })
        );
        Assert.That(fit.Diagnose(Gates.Cnot), Is.Empty);
    }

    [Test]
    public void OutcomesThatAloneAreReversedAreNoticed()
    {
        var fit = Tomography.Reconstruct(Simulate(Gates.Haar(2, 3).Then(Gates.Swap), 200), Quick);
        Assert.That(fit.Diagnose(Gates.Haar(2, 3)).Single().Message, Does.Contain("in the outcomes alone"));
    }

    [Test]
    public void CompareRepeatsWhatAResultSaysOfItsLoss()
    {
        var gate = Channel.FromKraus([Matrix.Build.DenseOfDiagonalArray([1, 1, 1, 0.9 * I])]);
        Simulation.Run(gate, Complete).Data.Save(PathOf("data.csv"));
        var result = Reconstruct(PathOf("data.csv"), "--target", "cs");
        var (_, _, error) = Qpt("compare", PathOf("result.json"), "--target", "cs", "--out", PathOf("figures.json"));
        Assert.That(error, Does.Contain("[loss]"));
        Assert.That(
            Numbers(ReadJson("figures.json"), "fidelityWithLossInterval"),
            Is.EqualTo(Numbers(result, "fidelityWithLossInterval"))
        );
    }

    [Test]
    public void InputsThatASwapLeavesAloneIdentifyNothing([Values] Estimator estimator)
    {
        var rows =
            from letter in "HVDARL"
            from outcome in Words("HVDR", 2)
            select Measurement.FromLetters(
                $"{letter}{letter}",
                outcome,
                Expectation(Gates.Cnot.Kraus(), Operator($"{letter}{letter}"), Operator(outcome)),
                1000
            );
        var fit = Tomography.Reconstruct(new TomographyData(rows), new() { Estimator = estimator });
        var warm = Tomography.Reconstruct(fit.Data, new() { Estimator = estimator, WarmStart = fit });
        Assert.That(new[] { Codes(fit), Codes(warm) }, Is.All.EqualTo("unidentifiable"));
    }

    [Test]
    public void ACalibrationDoesNotTakeAStatesThermalPopulationForReadout()
    {
        var options = new SimulationOptions
        {
            Configurations = 27,
            Circuits = true,
            Corrupted = 0,
            Shots = 10_000,
            Spam = new SpamModel(Enumerable.Repeat(new QubitSpam(0.05, 0.01, 0.01), 3)),
        };
        var calibration = SpamModel.Estimate(
            Simulation.Run(Gates.Identity(3), options with { Configurations = 300 }).Data
        );
        var pure = QuantumState.FromDensityMatrix(Operator("HHH"));
        var warm = Square(0.95, 0, 0, 0.05);
        var state = QuantumState.FromDensityMatrix(warm.KroneckerProduct(warm).KroneckerProduct(warm));
        var fit = Tomography.Reconstruct(Simulation.Run(state, options).Data, new() { Spam = calibration, Draws = 20 });
        Assert.That(Codes(fit), Does.Contain("calibrationAmbiguous"));
        Assert.That(fit.FidelityInterval(pure)!.Value.Low, Is.LessThan(Math.Pow(0.95, 3)));
    }

    [TestCase("leak20.csv", "cz", "loss")]
    [TestCase("postselected.json", "h", "loss")]
    [TestCase("two-gates-2q.json", "cz", "mixedGates")]
    [TestCase("value-percent.csv", "cnot", "scale")]
    [TestCase("swapped-order.csv", "cnot", "qubitOrder")]
    [TestCase("state-complete.csv", "R", null)]
    public void TheReferenceCasesGetTheirCodes(string file, string target, string? code)
    {
        var diagnostics = Reconstruct(Shared($"cases/{file}"), "--target", target).GetProperty("diagnostics");
        Assert.That(
            diagnostics.EnumerateArray().Select(item => item.GetProperty("code").GetString()).FirstOrDefault(),
            Is.EqualTo(code)
        );
    }

    private static string Codes(Reconstruction fit) =>
        string.Join(' ', fit.Diagnoses.Select(diagnosis => diagnosis.Code));
}
