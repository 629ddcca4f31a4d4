using MathNet.Numerics.Distributions;
using Qpt.Estimators;
using Qpt.Likelihoods;

namespace Qpt.Diagnostics;

/// <summary>Notices leakage that a two-level readout calls 1.</summary>
/// <remarks>
/// Pulses leave the level 2 alone, so a leaked qubit reads 1 in every basis, and more often as the repeats go on. No
/// channel on two levels does just that.
/// </remarks>
internal static class HiddenLeakage
{
    /// <summary>Mildly bad circuits give the residuals heavy tails, so one good run in sixty passes this.</summary>
    private const double FalseAlarm = 0.002;

    /// <summary>An exchange is tried at so many detunings, from 0 to π.</summary>
    private const int Detunings = 24;

    public static IEnumerable<Diagnosis> Of(Fit fit)
    {
        if (
            fit
            is not
            {
                Posterior: not null,
                Noise: { } noise,
                Data: { HasThreeLevels: false, ValuesAreExpectations: false, Depths.Length: > 2 } data
            }
        )
            yield break;
        var rows = IdealRows(data, fit.NearestUnitary().Kraus()[0]);
        var test = Test(fit, noise);
        int Mask(int qubit) => 1 << (data.Qubits - 1 - qubit);
        double Lean(double[] change, Func<int, double> growth) =>
            test.Lean([.. change.Select((size, row) => size * growth(data.Rows[row].Repeats))]);
        double[] Change(int from, int leaked) => Array.ConvertAll(rows, row => row.Change(from, leaked));

        int[] qubits = [.. Enumerable.Range(0, data.Qubits)];
        double[][] heated = Array.ConvertAll(qubits, qubit => Change(Mask(qubit), Mask(qubit)));
        double[] together = [.. rows.Select((_, row) => heated.Sum(change => change[row]))];
        double heating = heated.Append(together).Max(change => Lean(change, repeats => repeats));
        double[] exchanges =
        [
            .. from qubit in qubits
            from other in qubits
            where other != qubit || data.Qubits == 1
            let change = Change(Mask(qubit) | Mask(other), Mask(qubit))
            from step in Enumerable.Range(0, Detunings)
            let half = Math.PI * (step + 0.5) / Detunings / 2
            select Lean(change, repeats => Math.Pow(Math.Sin(repeats * half) / Math.Sin(half), 2)),
        ];

        // Neighbouring detunings lean alike, so they count as half as many tests.
        double chance =
            2
            * Math.Min(
                (heated.Length + 1) * Normal.CDF(0, 1, -heating),
                exchanges.Length / 2 * Normal.CDF(0, 1, -exchanges.Max())
            );
        if (chance < FalseAlarm)
            yield return new Diagnosis(
                Codes.Leakage,
                Messages.Invariant(
                    $"Repeating the gate makes a qubit read 1 in every basis "
                        + $"({Math.Max(heating, exchanges.Max()):F1} standard deviations). It probably leaks to a "
                        + $"third level that the readout calls 1. The fidelity and its interval do not allow for "
                        + $"that. Read that level out, and record it as the digit 2."
                )
            );
    }

    /// <summary>
    /// Bad circuits, and a contrast that is a little off at some depth, would both look like leakage.
    /// </summary>
    private static ScoreTest Test(Fit fit, NoiseModel noise)
    {
        var test = new ScoreTest(fit, noise, fit.Flagged);
        double[] fading =
        [
            .. fit.Design.Unsort(fit.Design.Backgrounds()).Zip(fit.Predictions, (flat, fitted) => flat - fitted),
        ];
        foreach (int depth in fading.Select((_, row) => fit.Data.DepthGroup(row)).Distinct())
            test.Allow([.. fading.Select((change, row) => fit.Data.DepthGroup(row) == depth ? change : 0)]);
        return test;
    }

    private static Row[] IdealRows(TomographyData data, HostMatrix gate)
    {
        static HostMatrix Square(HostMatrix matrix) => matrix * matrix;
        HostMatrix Power(int repeats) =>
            repeats == 0
                ? HostMatrix.Identity(gate.Rows)
                : (repeats % 2 == 1 ? gate * Power(repeats - 1) : Square(Power(repeats / 2)));
        var powers = data.Depths.ToDictionary(depth => depth, Power);
        var outputs = new Dictionary<(Setting?, int), Complex[]>();
        Row Of(Measurement row)
        {
            if (!outputs.TryGetValue((row.Preparation, row.Repeats), out var output))
            {
                Complex[] input = row.Preparation?.Ket() ?? [];
                var image = powers[row.Repeats] * HostMatrix.Create(input.Length, 1, (k, _) => input[k]);
                outputs[(row.Preparation, row.Repeats)] = output = [.. input.Select((_, k) => image[k, 0])];
            }

            return new Row(output, row.Outcome.Ket(), row.Outcome.Sites ?? []);
        }

        return [.. data.Rows.Select(Of)];
    }

    /// <summary>The state at the end of a row's circuit, and its effect as a ket and on each qubit.</summary>
    private sealed record Row(Complex[] Output, Complex[] Effect, Bloch[] Sites)
    {
        /// <summary>
        /// What a slight leak of one qubit does to the row, from the states with all of some qubits in 1.
        /// </summary>
        /// <remarks>The others among those qubits fall to 0, as in an exchange.</remarks>
        public double Change(int from, int leaked)
        {
            var (whole, part, arrived) = (Complex.Zero, Complex.Zero, 0.0);
            for (int state = 0; state < Output.Length; state++)
            {
                var amplitude = Complex.Conjugate(Effect[state]) * Output[state];
                whole += amplitude;
                if ((state & from) != from)
                    continue;
                part += amplitude;
                arrived += Math.Pow(Output[state].Magnitude, 2) * Chance(state & ~from, leaked);
            }

            return arrived - (part * Complex.Conjugate(whole)).Real;
        }

        private double Chance(int bits, int leaked)
        {
            double chance = 1;
            for (int qubit = 0, mask = Output.Length / 2; mask > 0; qubit++, mask /= 2)
                chance *=
                    mask == leaked
                        ? (1 - Sites[qubit].OutcomeSign) / 2
                        : (Sites[qubit].I + ((bits & mask) == 0 ? Sites[qubit].Z : -Sites[qubit].Z)) / 2;
            return chance;
        }
    }
}
