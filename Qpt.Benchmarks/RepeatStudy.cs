using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Qpt.Runtime;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace Qpt.Benchmarks;

/// <summary>
/// How well the gate's own fidelity is found in a <see cref="PoorLab"/>, from circuits that repeat it.
/// </summary>
internal static class RepeatStudy
{
    private const string Headings =
        "\n| Case | Runs | rms error | Bias | Median width | Covered | Error terms covered | Readout covered | "
        + "Clean circuits flagged | Warned | Covered or warned | Seconds |\n"
        + "|---|---|---|---|---|---|---|---|---|---|---|---|";

    private static readonly Setup Two = new(2, 0.003, 150, 32);

    public static void Usual()
    {
        Console.WriteLine(Headings);
        Line("2, 0.003, 150, 32", Two, runs: 200);
        Line("3, 0.01, 240, 16", new(3, 0.01, 240, 16), runs: 100);
    }

    public static void FourQubits()
    {
        Console.WriteLine(Headings);
        Line("4, 0.02, 600, 8", new(4, 0.02, 600, 8), runs: 20);
    }

    public static void Extremes()
    {
        Console.WriteLine(Headings);
        Line("One jump operator", Two with { Family = "shared phase" }, runs: 40);
        Line("100 shots", Two with { Shots = 100 }, runs: 40);
        Line("100,000 shots", Two with { Shots = 100_000 }, runs: 40);
        Line("An apparatus three times as bad", Two with { LabSize = 3 }, runs: 40);
        Line("A perfect apparatus", Two with { LabSize = 0 }, runs: 40);
        Line("1, 0.0003, 100, 256", new(1, 0.0003, 100, 256, Family: "unstructured"), runs: 40);
        Line("Repeats of 0 and 1", Two with { Longest = 1 }, runs: 40);
        Line("Those, with 40,000 shots", Two with { Longest = 1, Shots = 40_000 }, runs: 40);
        Line("600 single projectors", Two with { Circuits = 600, KeepsOneOutcome = true }, runs: 40);
        Line("Planned circuits", Two with { IsPlanned = true }, runs: 40);
    }

    public static void Unsteady()
    {
        Console.WriteLine(Headings);
        foreach (double size in (double[])[0.01, 0.02, 0.04])
            Line($"Detuning of {size} rad", Two with { Detuning = size }, runs: 20);
        foreach (double size in (double[])[0.02, 0.1])
            Line($"Drift of {size} rad", Two with { Drift = size }, runs: 20);
    }

    /// <summary>The runs go side by side, one on each core.</summary>
    private static void Line(string label, Setup setup, int runs)
    {
        string[] families = setup.Family is { } only ? [only] : NoisyGates.Families;
        var all = Parallelism.Map(runs, Environment.ProcessorCount, run =>
            Run(setup, families[run % families.Length], NoisyStudy.FirstSeed + (run / families.Length), run)
        );
        string Percent(Func<Outcome, double> share) => $"{100 * all.Average(share):F0}%";
        string[] cells =
        [
            label,
            $"{runs}",
            $"{all.Select(run => run.Error).RootMeanSquare():F5}",
            $"{all.Average(run => run.Error):F5}",
            $"{all.Select(run => run.Width).Median():F5}",
            Percent(run => run.Covers ? 1 : 0),
            Percent(run => run.TermsCovered),
            Percent(run => run.ReadoutCovered),
            $"{100 * all.Average(run => run.CleanFlagged):F1}%",
            Percent(run => run.IsWarned ? 1 : 0),
            Percent(run => run.Covers || run.IsWarned ? 1 : 0),
            $"{all.Select(run => run.Seconds).Median():F1}",
        ];
        Console.WriteLine($"| {string.Join(" | ", cells)} |");
    }

    private static Outcome Run(Setup setup, string family, int seed, int run)
    {
        var (gate, ideal) = new NoisyGates(setup.Qubits, seed).Draw(family, setup.Infidelity);
        var lab = new PoorLab(setup.Qubits, (1000 * seed) + run, setup.LabSize);
        var circuits = setup.IsPlanned
            ? PoorLab.Planned(ideal, setup.Circuits, setup.Longest, seed)
            : lab.Circuits(setup.Circuits, setup.Longest);
        var powers = new Dictionary<int, Matrix>();
        double[] Chances((string Input, string Basis, int Repeats) circuit, int place)
        {
            if (setup.Drift > 0 || !powers.TryGetValue(circuit.Repeats, out var power))
                powers[circuit.Repeats] = power = setup.Power(gate, circuit.Repeats, (double)place / circuits.Length);
            return lab.Chances(circuit.Input, circuit.Basis, power);
        }

        var (data, bad) = lab.Measure(circuits, [.. circuits.Select(Chances)], setup.Shots);
        if (setup.KeepsOneOutcome)
            data = new(data.Circuits.Select((rows, place) => data.Rows[rows[place / 3 % rows.Count]]));
        var fit = Tomography.Reconstruct(data, new() { Device = DeviceKind.Cpu, Threads = 1 });
        var truth = Channel.FromTransferMatrix(setup.Power(gate, 1, 0.5));
        var score = fit.ScoreAgainst(ideal);
        double fidelity = truth.ProcessFidelity(ideal);
        static double Holds((double Low, double High)? interval, double value) =>
            interval is var (low, high) && low <= value && value <= high ? 1 : 0;
        var terms = truth
            .ErrorBudget(ideal)
            .Terms.Join(
                score.Budget?.Terms ?? [],
                term => (term.Kind, term.Pauli),
                term => (term.Kind, term.Pauli),
                (known, found) => Holds(found.Interval, known.Value)
            );
        var readout = fit.FittedQubits.Zip(lab.Errors, (found, known) =>
            (Holds(found.P1Given0.Interval, known.P1Given0) + Holds(found.P0Given1.Interval, known.P0Given1)) / 2
        );
        return new Outcome(
            Error: score.Fidelity - fidelity,
            Width: score.Interval is var (low, high) ? high - low : 1,
            Covers: Holds(score.Interval, fidelity) > 0,
            TermsCovered: terms.DefaultIfEmpty().Average(),
            ReadoutCovered: readout.Average(),
            CleanFlagged: fit.Flagged.Select(row => (long)row * setup.Circuits / data.Rows.Count).Except(bad).Count()
                / (double)(setup.Circuits - bad.Length),
            IsWarned: fit.Diagnoses.Count > 0,
            fit.Elapsed.TotalSeconds
        );
    }

    /// <summary>
    /// An experiment. Its first qubit may turn about z by a further angle in each gate: a normal one of the size
    /// <c>Detuning</c>, drawn for each shot, and one that changes by <c>Drift</c> along the file.
    /// </summary>
    private sealed record Setup(
        int Qubits,
        double Infidelity,
        int Circuits,
        int Longest,
        int Shots = 1000,
        double LabSize = 1,
        string? Family = null,
        double Detuning = 0,
        double Drift = 0,
        bool IsPlanned = false,
        bool KeepsOneOutcome = false
    )
    {
        /// <summary>The mean over the detuning is a sum over this many of its quantiles.</summary>
        private const int Detunings = 41;

        public Matrix Power(Channel gate, int repeats, double place)
        {
            int count = Detuning > 0 ? Detunings : 1;
            Matrix At(int k)
            {
                var turn = Gates.Rotation(
                    0,
                    0,
                    1,
                    (Drift * (place - 0.5)) + (Detuning * Normal.InvCDF(0, 1, (k + 0.5) / count))
                );
                return gate.Then(Qubits > 1 ? turn.Tensor(Gates.Identity(Qubits - 1)) : turn)
                    .TransferMatrix()
                    .Power(repeats);
            }

            return Enumerable.Range(0, count).Select(At).Aggregate((a, b) => a + b) / count;
        }
    }

    private sealed record Outcome(
        double Error,
        double Width,
        bool Covers,
        double TermsCovered,
        double ReadoutCovered,
        double CleanFlagged,
        bool IsWarned,
        double Seconds
    );
}
