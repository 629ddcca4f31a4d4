using MathNet.Numerics.Distributions;
using Qpt.Estimators;
using Qpt.Forward;

namespace Qpt.Diagnostics;

/// <summary>Notices a gate or an apparatus that changes steadily from the start of the file to its end.</summary>
internal static class Drift
{
    /// <summary>The heaviest few operators say well enough how the rows would respond to a change.</summary>
    private const int Operators = 4;

    /// <summary>A change of the gate that is small over all its repeats.</summary>
    private const double Nudge = 1e-3;

    /// <param name="fit">The result. A quick fit misses small errors, which would pass for drift.</param>
    /// <param name="explained">The rows of any fault that is known, such as one bad job.</param>
    public static IEnumerable<Diagnosis> Of(Fit fit, IEnumerable<int> explained)
    {
        if (fit is not { Posterior: not null, Noise: { } noise })
            yield break;
        var changes = Changes(fit);
        var test = new ScoreTest(fit, noise, explained);
        foreach (var (_, change) in changes)
            test.Allow(change);

        var trends = Array.ConvertAll(changes, change =>
            (change.Name, Rows: change.Rows.Select((size, row) => size * row).ToArray())
        );
        var (name, lean) = trends
            .Select(trend => (trend.Name, Lean: Math.Abs(test.Lean(trend.Rows))))
            .MaxBy(trend => trend.Lean);
        double[] together = [.. trends.Select(trend => test.Allow(trend.Rows)).OfType<double>()];
        if (together.Length == 0)
            yield break;
        double ofOne = 2 * together.Length * Normal.CDF(0, 1, -lean);
        double ofAll = 1 - ChiSquared.CDF(together.Length, together.Sum(part => part * part));
        if (Math.Min(ofOne, ofAll) < BadEvents.FalseAlarm)
            yield return new Diagnosis(
                Codes.Drift,
                Messages.Invariant(
                    $"The {(fit.Data.Scheme == Scheme.State ? "state" : "gate")} or the apparatus changes along the "
                        + $"file, most clearly in {name} ({lean:F1} standard deviations). The result is a blend, and "
                        + $"its interval leaves that out. Measure in less time, or fit each part. In a sorted file, "
                        + $"errors of the apparatus can look the same."
                )
            );
    }

    /// <summary>What the likeliest changes would do to each row.</summary>
    private static (string Name, double[] Rows)[] Changes(Fit fit)
    {
        var (design, whole) = (fit.Design, fit.Factor.Canonical());
        var heavy = whole.Columns.LeadingColumns(Math.Min(Operators, whole.Rank));
        var gate = new ChoiFactor(
            whole.Inputs,
            heavy.WithWeight(1),
            1 - Math.Min(1, (1 - whole.Depolarizing) * heavy.SquaredNorm())
        );
        double nudge = Nudge / design.Longest;

        // Every rotation of up to two qubits; above that, those of one qubit and the ZZ of each pair.
        bool IsLikely(int pauli) => design.Qubits <= 2 || Pauli.Of(pauli) is { Weight: 1 } or { Weight: 2, Flips: 0 };
        int[] paulis = [.. Enumerable.Range(1, (gate.Outputs * gate.Outputs) - 1).Where(IsLikely)];
        double[][] rows = ForwardModel.Predict(
            design,
            [
                gate,
                gate with
                {
                    Depolarizing = gate.Depolarizing + nudge,
                },
                .. paulis.Select(pauli => gate.Turned(pauli, nudge)),
            ]
        );
        double[] Change(double[] moved) => design.Unsort([.. moved.Zip(rows[0], (a, b) => a - b)]);
        return
        [
            ("the size of the error", Change(rows[1])),
            ("the contrast", Change(design.Backgrounds())),
            .. paulis.Select(
                (pauli, k) => ($"a rotation about {Pauli.Label(pauli, design.Qubits)}", Change(rows[k + 2]))
            ),
        ];
    }
}
