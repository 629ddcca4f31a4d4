namespace Qpt.Tests;

public class RepeatColumnTests : WithFiles
{
    [TestCase("prep,basis,repeats,0,1\nH,Z,0,9,1\nH,Z,8,7,3")]
    [TestCase("Depth;prep;basis;outcome;counts\n0;H;Z;0;9\n8;H;Z;0;7\n0;H;Z;1;1\n8,0;H;Z;1;3")]
    [TestCase("prep,meas,n_gates,counts,repetitions\nH,H,0,9,10\nH,H,8,7,10\nH,V,8,3,10\nH,V,0,1,10")]
    public void EveryShapeKeepsItsDepthsApartAndSavesThem(string text)
    {
        TomographyData.Load(Write(text)).Save(PathOf("copy.csv"));
        foreach (var data in new[] { TomographyData.Load(PathOf("data.csv")), TomographyData.Load(PathOf("copy.csv")) })
            Assert.That(
                data.Circuits.Select(rows =>
                    (data.Rows[rows[0]].Repeats, data.Rows[rows[0]].Value, data.Rows[rows[1]].Value)
                ),
                Is.EqualTo(new[] { (0, 0.9, 0.1), (8, 0.7, 0.3) })
            );
    }

    [TestCase("prep,basis,repeats,0,1\nH,Z,1,9,1\nH,Z,2.5,9,1", "line 3: The column 'repeats' counts the gates")]
    [TestCase("prep,basis,repeats,0,1\nH,Z,1,9,1\nH,Z,,9,1", "line 3: The column 'repeats' counts the gates")]
    [TestCase("prep,basis,depth,0,1\nH,Z,-1,9,1", "line 2: The column 'depth'")]
    [TestCase("basis,repeats,0,1\nZ,2,9,1", "line 2: Repeats need input states")]
    [TestCase("prep,basis,0,1\nH,Z,9,1\nH,X,9,1\nH,Z-,9,1", "line 4: 'Z-' is no basis")]
    public void BadRepeatsAndBasesAreRefused(string text, string cause) =>
        AssertRefused(() => TomographyData.Load(Write(text)), cause);

    [TestCase("prep,basis,00,01,10,11\nHD,Z -X,1,2,3,4")]
    [TestCase("prep,basis 1,basis 2,outcome,counts\nHD,+z,−x,00,1\nHD,+z,−x,01,2\nHD,+z,−x,10,3\nHD,+z,−x,11,4")]
    public void AReversedAxisSwapsTheEffectsButNotTheReadoutErrors(string text)
    {
        var plan = Plan.Load(Write(text));
        var spam = new SpamModel([new(0, 0, 0), new(0, 0.02, 0.2)]);
        var rows = Simulation
            .Run(
                Gates.Identity(2),
                plan,
                new()
                {
                    Spam = spam,
                    Shots = null,
                    Corrupted = 0,
                }
            )
            .Data.Rows;

        // D is read as 1 along −X, so it suffers the larger error.
        Assert.That(TomographyData.Load(PathOf("data.csv")).Circuits, Is.EqualTo(new[] { new[] { 0, 1, 2, 3 } }));
        Assert.That(rows.Select(row => row.Value), Is.EqualTo(new[] { 0.2, 0.8, 0, 0 }).Within(1e-12));
    }

    [TestCase("prep,basis,cycles,0,1\nH,Z,2,9,1\nH,Z,3,9,1", 1)]
    [TestCase("prep,basis,shots,repetitions,0,1\nH,Z,10,2,9,1\nH,Z,10,3,9,1", 1)]
    [TestCase("prep,basis,cycles,0,1\nH,Z,3,9,1\nH,X,3,9,1", 1)]
    [TestCase("basis,depth,0,1\nZ,5,9,1\nX,5,9,1", 0)]
    public void AColumnThatMayCountTheGatesIsNamed(string text, int notes)
    {
        var data = TomographyData.Load(Write(text));
        Assert.That(data.Notes.Count(note => note.Message.Contains("name it repeats")), Is.EqualTo(notes));
        Assert.That(data.Rows.Select(row => row.Repeats), Is.All.EqualTo(1));
    }

    [Test]
    public void APlanWithRepeatsIsReplacedWithoutACopyUntilItHasCounts()
    {
        string[] plan =
        [
            "plan",
            "--qubits",
            "1",
            "--circuits",
            "--repeats",
            "6",
            "--configurations",
            "12",
            "--out",
            PathOf("plan.csv"),
        ];
        Qpt(plan);
        Qpt(plan);
        Assert.That(
            Plan.Load(PathOf("plan.csv")).Rows.Select(row => row.Repeats).Distinct(),
            Is.EqualTo(new[] { 0, 1, 2, 4, 6 })
        );
        Assert.That(File.Exists(PathOf("plan.old.csv")), Is.False);

        Write("prep,basis,0,1,shots\nH,Z,970,,1000\n", "plan.csv");
        Qpt(plan);
        Assert.That(File.Exists(PathOf("plan.old.csv")), Is.True);
    }

    [Test]
    public void SimulatedPulsesErrByAboutTheirSize()
    {
        var lab = new SimulationOptions
        {
            Configurations = 18,
            Circuits = true,
            Shots = null,
            Corrupted = 0,
        };
        IEnumerable<double> Changes(int seed) =>
            Simulation
                .Run(Gates.Identity(1), lab with { Seed = seed, PulseError = 0.02 })
                .Data.Rows.Select(row => row.Value - 0.5)
                .Where(change => Math.Abs(change) < 0.2);

        // Between two pulses at right angles the chance moves by half of each one's error, and H and Z have none.
        double size = Math.Sqrt(Enumerable.Range(0, 30).SelectMany(Changes).Average(change => change * change));
        Assert.That(size, Is.EqualTo(0.01 * Math.Sqrt(18.0 / 12)).Within(15).Percent);
    }
}
