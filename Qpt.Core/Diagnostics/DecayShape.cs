using MathNet.Numerics.Distributions;
using Qpt.Estimators;
using Qpt.Forward;
using static Qpt.Runtime.Messages;

namespace Qpt.Diagnostics;

/// <summary>Notices an error that does not build up with the repeats as one gate's would.</summary>
/// <remarks>Noise that stays the same for a whole shot adds up in amplitude, so it grows as the square.</remarks>
internal static class DecayShape
{
    /// <summary>The chance of a false alarm about the detuning of any qubit, and about the error as a whole.</summary>
    private const double FalseDetuning = 0.02;
    private const double FalseBend = 0.001;

    /// <summary>A rotation that is small over all the repeats.</summary>
    private const double Nudge = 0.01;

    /// <summary>Null if the decay has the right shape.</summary>
    public static string? Finding(Fit fit)
    {
        if (fit is not { Posterior: not null, Noise: { } noise, Design: var design, Factor: var gate })
            return null;
        double nudge = Nudge / design.Longest;
        IEnumerable<ChoiFactor> Detuned(int qubit)
        {
            int z = 3 << (2 * (design.Qubits - 1 - qubit));
            var (up, down) = (gate.Turned(z, nudge), gate.Turned(z, -nudge));
            return [up, down, gate with { Columns = up.Columns.Beside(down.Columns).WithWeight(1) }];
        }

        int[] qubits = [.. Enumerable.Range(0, design.Qubits)];
        double[][] rows = ForwardModel.Predict(design, [gate, fit.NearestUnitary(), .. qubits.SelectMany(Detuned)]);
        double[] Change(IEnumerable<double> moved) => design.Unsort([.. moved.Zip(rows[0], (a, b) => a - b)]);
        var test = new ScoreTest(fit, noise, fit.Flagged);
        test.Allow(Change(design.Backgrounds()));
        test.Allow(Change(rows[1]));

        // A steady detuning is a rotation, and one that is drawn afresh for each gate is dephasing. The fit has both.
        var detuned = rows[2..].Chunk(3).ToArray();
        foreach (var ways in detuned)
        {
            test.Allow(Change(ways[0]));
            test.Allow(Change(ways[2]));
        }

        var (qubit, slow) = detuned
            .Select(ways => test.Lean(Change(ways[0].Zip(ways[1], (up, down) => (up + down) / 2))))
            .Index()
            .MaxBy(lean => lean.Item);
        double bend = test.Lean([.. Change(rows[1]).Select((size, row) => -size * fit.Data.Rows[row].Repeats)]);
        if (Normal.CDF(0, 1, -slow) < FalseDetuning / design.Qubits)
            return Invariant(
                $"qubit {qubit + 1} dephases as if its detuning varied from shot to shot ({slow:F1} standard "
                    + $"deviations)"
            );
        return 2 * Normal.CDF(0, 1, -Math.Abs(bend)) < FalseBend
            ? Invariant(
                $"the error grows {(bend > 0 ? "faster" : "more slowly")} with the repeats than one gate's would "
                    + $"({Math.Abs(bend):F1} standard deviations)"
            )
            : null;
    }
}
