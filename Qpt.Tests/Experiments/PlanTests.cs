using Qpt.Kernels;

namespace Qpt.Tests;

public class PlanTests : WithFiles
{
    private static readonly PlanOptions Circuits = new() { Configurations = 100, Circuits = true };

    [Test]
    public void APlanIsNarrowerThanRandomCircuitsAndStillCovers()
    {
        var (gate, target) = (NoisyGate(3), Gates.Haar(3, 1));
        var plan = Plan.For(target, Circuits);
        (double Low, double High) Interval(Plan settings, int seed) =>
            Tomography
                .Reconstruct(Simulation.Run(gate, settings, new() { Seed = seed }).Data, new() { Draws = 160 })
                .FidelityInterval(target)!
                .Value;
        static double Width((double Low, double High) interval) => interval.High - interval.Low;
        int[] seeds = [0, 1, 2, 3];
        var planned = Array.ConvertAll(seeds, seed => Interval(plan, seed));
        var random = seeds.Select(seed =>
            Interval(Plan.Random(Scheme.Process, 3, Circuits with { Seed = seed }), seed)
        );

        double truth = gate.ProcessFidelity(target);
        Assert.That(planned.Count(interval => interval.Low < truth && truth < interval.High), Is.AtLeast(3));
        Assert.That(planned.Average(Width), Is.LessThan(0.8 * random.Average(Width)));
    }

    [Test]
    public void APlanForToffoliStillExposesAFredkin()
    {
        var plan = Plan.For(Gates.Toffoli, Circuits);
        Assert.That(plan.Rows.Select(row => row.Label), Is.Unique.And.Exactly(800).Items);
        Assert.That(
            Tomography
                .Reconstruct(Simulation.Run(Gates.Fredkin, plan, new()).Data, Quick)
                .Channel.ProcessFidelity(Gates.Fredkin),
            Is.GreaterThan(0.99)
        );
    }

    [Test]
    public void APlanWithRepeatsTellsACliffordGateFromItsPauliTwins([Values(1, 11)] int seed)
    {
        var plan = Plan.For(Gates.Cz, Circuits with { Configurations = 150, Repeats = 32, Seed = seed });
        IEnumerable<double> Chances(Channel gate) =>
            Simulation.Run(gate, plan, new() { Shots = null, Corrupted = 0 }).Data.Rows.Select(row => row.Value);
        Channel[] paulis = [Gates.Identity(1), Gates.X, Gates.Named("y"), Gates.Named("z")];
        var moved =
            from first in paulis
            from second in paulis
            select Chances(Gates.Cz.Then(first.Tensor(second))).Zip(Chances(Gates.Cz), (a, b) => Math.Abs(a - b)).Sum();

        // A circuit whose outcome changes for certain adds 2.
        Assert.That(moved.Skip(1), Is.All.GreaterThan(7.9));

        var once = plan.Rows.Select(row => row.Repeats == 1 ? 1 : 0);
        double Sided(Func<Channel, Channel> placed) =>
            Chances(Gates.Cz.Then(placed(Gates.S)))
                .Zip(Chances(Gates.Cz.Then(placed(Gates.Named("sdg")))), once)
                .Sum(row => row.Third * Math.Abs(row.First - row.Second));
        Assert.That(Math.Min(Sided(paulis[0].Tensor), Sided(turn => turn.Tensor(paulis[0]))), Is.GreaterThan(7.9));
    }

    [Test]
    public void APlanAfterDataAddsNewSettingsOfItsKindAndForecastsTheWidth()
    {
        static (Plan Plan, double Width) Extend(int seed)
        {
            var first = Simulate(NoisyGate(2), 100, seed);
            var plan = Plan.After(Tomography.Reconstruct(first), new() { Configurations = 80 });
            var second = Simulation.Run(NoisyGate(2), plan, new() { Seed = 10 + seed }).Data;
            var (low, high) = Tomography
                .Reconstruct(new TomographyData([.. first.Rows, .. second.Rows]))
                .FidelityInterval(Gates.Haar(2, 1))!
                .Value;
            return (plan, high - low);
        }

        var runs = Enumerable.Range(1, 6).Select(Extend).ToArray();
        var plan = runs[0].Plan;
        Assert.That(
            plan.Rows.Select(row => row.Label),
            Is.SubsetOf(Simulation.Plan(Scheme.Process, 2, 256, 0).Select(row => row.Label))
        );
        Assert.That(runs.Average(run => run.Plan.ExpectedWidth / run.Width), Is.EqualTo(1).Within(40).Percent);
        Assert.That(plan.ConfigurationsFor(plan.ExpectedWidth!.Value), Is.InRange(80, 81));
        Assert.That(plan.ConfigurationsFor(1), Is.Zero);
    }

    [Test]
    public void AStatesPlanFavoursTheBasesInWhichItIsCertain()
    {
        var plan = Plan.For(QuantumState.Named("RDH"), Circuits with { Configurations = 6 });
        Assert.That(plan.Rows.Select(row => row.Outcome.Label), Has.One.EqualTo("RDH"));
    }

    [TestCase("--qubits 2 --letters six", "prep,meas,counts,shots", 40)]
    [TestCase("--qubits 2 --circuits --letters four", "prep,basis,00,01,10,11,shots", 160)]
    [TestCase("--target cz --circuits", "prep,basis,00,01,10,11,shots", 160)]
    public void TheToolWritesPlansThatItCanSimulate(string flags, string header, int rows)
    {
        Qpt(["plan", .. flags.Split(' '), "--configurations", "40", "--shots", "500", "--out", PathOf("plan.csv")]);
        Qpt("simulate", "--gate", "cz", "--plan", PathOf("plan.csv"), "--out", PathOf("data.csv"));
        string[] lines = File.ReadAllLines(PathOf("plan.csv"));
        var data = TomographyData.Load(PathOf("data.csv"));

        Assert.That((lines[0], lines.Length, data.Rows.Count, data.Rows[0].Shots), Is.EqualTo((header, 41, rows, 500)));
        Assert.That(lines[1], Does.StartWith($"{data.Rows[0].Preparation},"));
        Assert.That(
            Qpt("plan", "--after", PathOf("data.csv"), "--configurations", "9", "--out", PathOf("more.csv")).Output,
            Does.Match(@"takes an estimated \d+ new")
        );
        Assert.That(File.ReadLines(PathOf("more.csv")).First(), Is.EqualTo(header));
    }

    [Test]
    public void AFilledPlanOfCircuitsReadsAsItsRows()
    {
        var plan = Plan.Random(Scheme.Process, 1, Circuits with { Configurations = 3 });
        plan.Save(PathOf("plan.csv"));
        var data = TomographyData.Load(Write(File.ReadAllText(PathOf("plan.csv")).Replace(",,,", ",900,100,")));
        Assert.That(
            data.Rows,
            Is.EqualTo(plan.Rows.Select((row, index) => row with { Value = index % 2 == 0 ? 0.9 : 0.1 }))
        );
    }
}
