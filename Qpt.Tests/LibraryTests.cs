using System.Globalization;

namespace Qpt.Tests;

/// <summary>What a program that embeds the library needs, through the public types alone.</summary>
public class LibraryTests : WithFiles
{
    [Test]
    public void RowsAreBuiltFromCountsAndKnowTheirLines()
    {
        var data = TomographyData.Load(Write("A title\nprep,basis,00,01,10,11\n\nHD,ZY,1,2,3,4"));
        Assert.That(Measurement.FromCircuit("HD", "zy", 1, 2, 3, 4), Is.EqualTo(data.Rows));
        Assert.That((data.Rows[1], data.LineOf(3)), Is.EqualTo((Measurement.FromCounts("HD", "HL", 2, 10), 4)));
        Assert.That(Measurement.FromCounts(null, "R", 3, 4), Is.EqualTo(Measurement.OfState("R", 0.75, 4)));
        Assert.That(new TomographyData(data.Rows).LineOf(0), Is.Null);
    }

    [Test]
    public void NamedStatesAndTheirFidelityReachTheResultFile()
    {
        AssertClose(QuantumState.Named("x").DensityMatrix(), Operator("V"));
        var bell = QuantumState.Named("bell");
        var fit = Tomography.Reconstruct(
            Simulation
                .Run(
                    Noise.Depolarizing(2, 0.2).Apply(bell),
                    new()
                    {
                        Configurations = 9,
                        Circuits = true,
                        Corrupted = 0,
                    }
                )
                .Data
        );
        fit.SaveState(PathOf("result.json"), bell);
        Assert.That(ReadJson("result.json").GetProperty("stateFidelity").GetDouble(), Is.EqualTo(0.85).Within(0.02));
        Assert.That(
            Reconstruction.Load(PathOf("result.json")).FidelityInterval(bell),
            Is.EqualTo(fit.FidelityInterval(bell)).And.Not.Null
        );
    }

    [Test]
    public void ADiamondDistanceIsSavedAsTheToolSavesIt()
    {
        var fit = Tomography.Reconstruct(
            Simulation
                .Run(
                    Gates.S,
                    new()
                    {
                        Configurations = 16,
                        Shots = null,
                        Corrupted = 0,
                    }
                )
                .Data,
            Quick
        );
        fit.SaveScored(PathOf("result.json"), fit.ScoreAgainst(Gates.T, "t").WithDiamondDistance());

        // Two rotations about one axis that differ by θ are 2·sin(θ/2) apart.
        var bracket = ReadJson("result.json").GetProperty("diamondDistance").EnumerateObject();
        Assert.That(
            bracket.Select(end => end.Value.GetDouble()),
            Has.Exactly(2).EqualTo(2 * Math.Sin(Math.PI / 8)).Within(0.002)
        );
    }

    [Test]
    public void ProgressNeverRunsBackwards([Values] Estimator estimator)
    {
        var reports = new List<SolveProgress>();
        var spam = SpamModel.Estimate(Simulate(Gates.Identity(2), 256));
        Tomography.Reconstruct(
            Simulate(NoisyGate(2), 200),
            new() { Estimator = estimator, Spam = spam },
            new Observer(reports.Add)
        );
        Assert.That(reports.Select(report => report.Fraction), Is.Ordered);
        Assert.That(reports.Select(report => report.Iterations), Is.Ordered);
        Assert.That((reports[0].Fraction < 0.2, reports[^1].Fraction), Is.EqualTo((true, 1)));
    }

    [Test]
    public void ASweepReusesARunOnlyIfEveryOptionIsTheSame()
    {
        var options = new SweepOptions
        {
            Configurations = [16],
            Runs = 1,
            Journal = PathOf("a.runs"),
        };
        var spam = new SpamModel([new QubitSpam(0, 0.01, 0)]);
        ReconstructionOptions[] variants =
        [
            new(),
            new() { Threads = 1 },
            new() { Seed = 1 },
            new() { Lossy = true },
            new() { Spam = spam },
            new() { Spam = new SpamModel([new QubitSpam(0, 0, 0.01)]) },
            new() { Draws = 20 },
        ];
        foreach (var variant in variants)
            Sweep.Run(Gates.H, options with { Reconstruction = variant });

        // The header, and a run for each but the one that differs in its threads alone.
        Assert.That(File.ReadAllLines(PathOf("a.runs")), Has.Length.EqualTo(variants.Length));

        foreach (var variant in variants.Where(variant => variant.Spam is not null))
            Sweep.Run(Gates.H, options with { Simulation = options.Simulation with { Spam = variant.Spam } });
        Assert.That(File.ReadAllLines(PathOf("a.runs")), Has.Length.EqualTo(variants.Length + 2));
    }

    [Test]
    public void ASweepsFilesDoNotDependOnTheCulture()
    {
        string[] Files(string culture)
        {
            CultureInfo.CurrentCulture = new CultureInfo(culture);
            var sweep = Sweep.Run(
                Gates.H,
                new()
                {
                    Configurations = [16, 14],
                    Runs = 2,
                    Journal = PathOf("a.runs"),
                }
            );
            sweep.Save(PathOf("a.csv"));
            Report.SavePlot(PathOf("a.png"), "H", sweep);
            return Array.ConvertAll(["a.runs", "a.csv", "a.png"], name =>
                Convert.ToHexString(File.ReadAllBytes(PathOf(name)))
            );
        }

        Assert.That(Files("de-DE"), Is.EqualTo(Files("")));
    }

    [Test]
    public void TheListOfDevicesStartsWithTheCpuAndNamesEveryKind()
    {
        var devices = DeviceInfo.List();
        Assert.That((devices[0].Kind, devices[0].Test()), Is.EqualTo((DeviceKind.Cpu, (string?)null)));
        Assert.That(
            devices.Select(device => device.Kind).Distinct(),
            Is.EquivalentTo(Enum.GetValues<DeviceKind>()[1..])
        );
    }
}
