namespace Qpt.Tests;

/// <summary>Unknown rates, losses, preparation and readout errors, and public hardware data.</summary>
public class LabDataTests
{
    [Test]
    public void FitsTheRateOfCoincidencesDespiteWildCounts([Values] Estimator estimator)
    {
        var gate = Gates.Haar(2, 2);
        var random = new Random(1);
        var exact = Simulation
            .Run(
                gate,
                new()
                {
                    Configurations = 256,
                    Shots = null,
                    Corrupted = 0,
                }
            )
            .Data.Rows;
        var rows = exact.Select(
            (row, index) =>
                row with
                {
                    Value =
                        index % 10 == 0
                            ? random.Next(index == 0 ? 10_000_000 : 20_000)
                            : MathNet.Numerics.Distributions.Poisson.Sample(random, 3000 * row.Value),
                }
        );
        var fit = Tomography.Reconstruct(
            new TomographyData(rows, valuesAreCounts: true),
            new() { Estimator = estimator }
        );
        Assert.That(fit.Rate, Is.EqualTo(3000).Within(1).Percent);
        Assert.That(fit.Channel.ProcessFidelity(gate), Is.GreaterThan(estimator == Estimator.Robust ? 0.99 : 0.9));
    }

    [Test]
    public void FitsAPostSelectedGate()
    {
        var gate = Channel.FromKraus([
            RandomKraus(2, 1, 1)[0] * Matrix.Build.DenseOfDiagonalArray([0.6, 0.5, 0.4, 0.3]),
        ]);
        var fit = Tomography.Reconstruct(
            Simulation.Run(gate, new() { Configurations = 200, Shots = 10_000 }).Data,
            new() { Lossy = true }
        );
        Assert.That(fit.Channel.SuccessProbability, Is.EqualTo(0.215).Within(0.003));
        Assert.That(
            Channel.FromChi(gate.Chi(), gate.SuccessProbability).SuccessProbability,
            Is.EqualTo(0.215).Within(1e-12)
        );
        Assert.That(fit.Channel.ProcessFidelity(gate), Is.GreaterThan(0.99));
    }

    [TestCase(0.04, 0)]
    [TestCase(0, 0.04)]
    public void AnEntanglingGateTellsThermalPopulationFromReadout(double thermal, double readout)
    {
        var options = new SimulationOptions
        {
            Configurations = 200,
            Circuits = true,
            Shots = 10_000,
            Spam = new SpamModel(Enumerable.Repeat(new QubitSpam(thermal, readout, readout), 2)),
        };
        var calibration = SpamModel.Estimate(Simulation.Run(Gates.Identity(2), options with { Corrupted = 0 }).Data);
        var fit = Tomography.Reconstruct(
            Simulation.Run(Gates.Haar(2, 1), options).Data,
            Quick with
            {
                Spam = calibration,
            }
        );
        Assert.That(fit.Options.Spam!.Qubits.Select(qubit => qubit.Thermal), Is.All.EqualTo(thermal).Within(0.008));
    }

    [Test]
    public void KnownOrCalibratedSpamRestoresTheFidelity([Values(2, 3)] int qubits)
    {
        var ideal = Gates.Haar(qubits, 1);
        var spam = new SpamModel(Enumerable.Repeat(new QubitSpam(0.02, 0.02, 0.04), qubits));
        var gate = ideal.Then(Noise.Depolarizing(qubits, 0.02));
        TomographyData Measure(Channel channel, int seed) =>
            Simulation
                .Run(
                    channel,
                    new()
                    {
                        Configurations = qubits == 2 ? 256 : 2000,
                        Shots = 4000,
                        Spam = spam,
                        Seed = seed,
                    }
                )
                .Data;
        double Error(SpamModel? model) =>
            Math.Abs(
                Tomography
                    .Reconstruct(Measure(gate, 1), new() { Spam = model, Draws = 20 })
                    .Channel.ProcessFidelity(ideal) - gate.ProcessFidelity(ideal)
            );
        Assert.That(Error(null), Is.GreaterThan(0.1));
        Assert.That(Error(spam), Is.LessThan(0.005));
        Assert.That(Error(SpamModel.Estimate(Measure(Gates.Identity(qubits), 2))), Is.LessThan(0.01));
        AssertRefused(() => SpamModel.Estimate(Measure(gate, 1)), "no gate");
        AssertRefused(
            () => SpamModel.Estimate(Measure(qubits == 3 ? Gates.Cz.Tensor(Gates.Identity(1)) : Gates.Cz, 1)),
            "no gate"
        );
    }

    [Test]
    public void AnUndeclaredLossIsNamed()
    {
        var thinned = Channel.FromKraus([Math.Sqrt(0.95) * RandomKraus(2, 1, 1)[0]]);
        Assert.That(
            Tomography.Reconstruct(Simulate(thinned, 256)).Warnings,
            Has.One.Match("about 9[4-6]% of what they should")
        );
    }

    [Test]
    public void AQuarterOfTheFourQubitHardwareSetAgreesWithItsCrossCheck()
    {
        var data = Load("zhejiang-4q");
        var fit = Tomography.Reconstruct(new TomographyData(data.Rows.Take(data.Rows.Count / 4)), Quick);
        var target = Channel.Load(WithFiles.Shared("data/zhejiang-4q/target.json"));
        Assert.That(fit.Channel.ProcessFidelity(target), Is.EqualTo(0.880).Within(0.02));
        Assert.That(fit.Flagged, Has.Count.LessThan(0.005 * fit.Data.Rows.Count));
    }

    [TestCase("ibm-belem-3q", 0.559)]
    public void HardwareGatesAgreeWithTheirCrossCheckEvenWhenOverwritten(string name, double expected)
    {
        var data = Load(name);
        var target = Channel.Load(WithFiles.Shared($"data/{name}/target.json"));
        var random = new Random(1);
        var fit = Tomography.Reconstruct(data, Quick);
        Assert.That(fit.Channel.ProcessFidelity(target), Is.EqualTo(expected).Within(0.02));
        Assert.That(fit.Flagged, Has.Count.LessThan(0.005 * data.Rows.Count));

        var spoiled = Tomography.Reconstruct(
            new TomographyData(
                data.Rows.Select(row => random.Next(10) == 0 ? row with { Value = random.NextDouble() } : row)
            ),
            Quick
        );
        int[] changed =
        [
            .. Enumerable
                .Range(0, data.Rows.Count)
                .Where(row => Math.Abs(spoiled.Data.Rows[row].Value - data.Rows[row].Value) > 0.15),
        ];
        Assert.That(
            spoiled.Channel.ProcessFidelity(target),
            Is.EqualTo(fit.Channel.ProcessFidelity(target)).Within(0.005)
        );
        Assert.That(spoiled.Flagged.Intersect(changed).Count(), Is.GreaterThan(0.99 * changed.Length));
    }

    [Test]
    public void TheIonsStateAgreesWithTheAuthors([Values] Estimator estimator)
    {
        var entries = File.ReadLines(WithFiles.Shared("data/innsbruck-state-3q/authors-density-matrix.csv"))
            .Skip(1)
            .Select(line => Array.ConvertAll(line.Split(','), double.Parse));
        var authors = QuantumState.FromDensityMatrix(
            Matrix.Build.DenseOfIndexed(
                8,
                8,
                entries.Select(entry => ((int)entry[0], (int)entry[1], new Complex(entry[2], entry[3])))
            )
        );
        Assert.That(
            Tomography.Reconstruct(Load("innsbruck-state-3q"), new() { Estimator = estimator }).State.Fidelity(authors),
            Is.GreaterThan(0.97)
        );
    }

    [Test]
    public void ThePhotonPairHasItsKnownPurity() =>
        Assert.That(Tomography.Reconstruct(Load("kwiat-state-2q")).State.Purity, Is.EqualTo(0.736).Within(0.005));

    [Test]
    public void TheWavePlateIsAQuarterWaveNearElevenDegrees()
    {
        var (sin, cos) = Math.SinCos(2 * 11 * Math.PI / 180);
        var found = Tomography.Reconstruct(Load("olomouc-waveplate-1q")).Channel;
        Assert.That(
            new[] { -1, 1 }.Max(sense => found.ProcessFidelity(Gates.Rotation(sin, 0, cos, sense * Math.PI / 2))),
            Is.GreaterThan(0.98)
        );
    }

    private static TomographyData Load(string name) => TomographyData.Load(WithFiles.Shared($"data/{name}/data.csv"));
}
