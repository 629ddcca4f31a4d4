using MathNet.Numerics.Statistics;
using Qpt.Runtime;

namespace Qpt.Benchmarks;

/// <summary>
/// How well the virtual Z, the fSim angles and a comparison do, on pairs of runs of one unchanged CZ gate.
/// </summary>
internal static class TuningStudy
{
    private const double Infidelity = 0.003;
    private const int Pairs = 100;
    private const int Circuits = 150;
    private const int Longest = 32;

    public static void Run(bool isPlanned)
    {
        var all = Parallelism.Map(Pairs, Environment.ProcessorCount, index => Pair(index, isPlanned));
        Console.WriteLine("\n| Figure | rms error | Median width | Covered |\n|---|---|---|---|");
        foreach (var figure in all.SelectMany(pair => pair.Figures).GroupBy(figure => figure.Name))
        {
            double error = figure.Select(each => each.Error).RootMeanSquare();
            double width = figure.Select(each => each.Width).Median();
            Console.WriteLine(
                $"| {figure.Key} | {error:F5} | {width:F5} | "
                    + $"{100.0 * figure.Count(each => each.Covers) / figure.Count():F0}% |"
            );
        }

        Console.WriteLine(
            $"\nOf {Pairs} pairs, {all.Count(pair => pair.ShowsChange)} show a change in fidelity, and "
                + $"{all.Count(pair => pair.ShowsTerm)} a moved term."
        );
    }

    /// <summary>
    /// Every other gate has Z phases of any size. Both runs share a lab and a plan, but not their bad circuits.
    /// </summary>
    private static (Figure[] Figures, bool ShowsChange, bool ShowsTerm) Pair(int index, bool isPlanned)
    {
        int seed = NoisyStudy.FirstSeed + index;
        var (noisy, ideal) = new NoisyGates(2, seed).Draw(
            NoisyGates.Families[index / 2 % NoisyGates.Families.Length],
            Infidelity
        );
        var random = new Random(seed);
        Channel Phase() => Gates.Rotation(0, 0, 1, index % 2 * Math.Tau * random.NextDouble());
        var gate = Gates.Cz.Then(noisy.ErrorChannel(ideal)).Then(Phase().Tensor(Phase()));
        var lab = new PoorLab(2, seed);
        var circuits = isPlanned ? PoorLab.Planned(Gates.Cz, Circuits, Longest, seed) : lab.Circuits(Circuits, Longest);
        var transfer = gate.TransferMatrix();
        double[][] chances =
        [
            .. circuits.Select(circuit => lab.Chances(circuit.Input, circuit.Basis, transfer.Power(circuit.Repeats))),
        ];
        (string, Reconstruction) Fit(string name) =>
            (
                name,
                Tomography.Reconstruct(
                    lab.Measure(circuits, chances, shots: 1000).Data,
                    new() { Device = DeviceKind.Cpu, Threads = 1 }
                )
            );
        var comparison = Comparison.Of([Fit("first"), Fit("second")], Gates.Cz);
        var truth = gate.ScoreAgainst(Gates.Cz);
        return (
            [.. comparison.Scores.SelectMany(score => Figures(score, truth))],
            comparison.FidelityChange?.Interval is ( > 0, _) or (_, < 0),
            comparison.ChangedTerms.Count > 0
        );
    }

    private static IEnumerable<Figure> Figures(Score found, Score truth)
    {
        if (
            (found, truth)
            is not
            (
            { VirtualZ: { } phases, FSim: { } angles, Budget: { } budget },
            { VirtualZ: { } best, FSim: { } known, Budget: { } exact }
            )
        )
            throw new InvalidOperationException("A CZ gate has all these figures.");
        yield return Figure.Of("Conditional phase", angles.Phi.Value, angles.Phi.Interval, known.Phi.Value);
        yield return Figure.Of("Swap angle", angles.Theta.Value, angles.Theta.Interval, known.Theta.Value);
        foreach (var (angle, right) in phases.After.Zip(best.After))
            yield return Figure.Of("Virtual Z angles", angle.Value, angle.Interval, right.Value);
        yield return Figure.Of("Fidelity with free Z rotations", phases.Fidelity, phases.Interval, best.Fidelity);
        yield return Figure.Of("Incoherent error", budget.Incoherent, budget.IncoherentInterval, exact.Incoherent);
        foreach (var term in budget.IsAfterVirtualZ && exact.IsAfterVirtualZ ? budget.Terms : [])
        {
            double right = exact.Terms.Single(other => (other.Kind, other.Pauli) == (term.Kind, term.Pauli)).Value;
            yield return Figure.Of($"{term.Kind} terms, under large phases", term.Value, term.Interval, right);
        }
    }

    private sealed record Figure(string Name, double Error, double Width, bool Covers)
    {
        /// <summary>Angles are compared around the circle, which leaves the other figures as they are.</summary>
        public static Figure Of(string name, double value, (double Low, double High)? interval, double truth)
        {
            var (error, (low, high)) = (Math.IEEERemainder(value - truth, Math.Tau), interval.GetValueOrDefault());
            return new Figure(name, error, high - low, low <= value - error && value - error <= high);
        }
    }
}
