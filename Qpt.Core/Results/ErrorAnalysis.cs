using System.Runtime.CompilerServices;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Qpt.Estimators.Draws;
using Qpt.GateModels;

namespace Qpt.Results;

/// <summary>Splits an infidelity into its parts, and the error into the terms of its generator.</summary>
internal static class ErrorAnalysis
{
    /// <summary>All the terms of two qubits. Above that, the others are listed only if they stand out.</summary>
    private const int Listed = 30;

    /// <summary>The chance that any term of a perfect gate stands out.</summary>
    private const double FalseAlarm = 0.05;

    /// <summary>Below this fidelity the terms do not add up to the infidelity, even roughly.</summary>
    private const double SmallError = 0.7;

    public static ErrorBudget Of(Channel channel, Channel target, DrawSet? draws)
    {
        var error = channel.ErrorChannel(target);
        double fidelity = channel.ProcessFidelity(target);
        double nearest = Math.Max(fidelity, channel.ProcessFidelity(Channel.FromUnitary(channel.NearestUnitary())));
        ErrorBudget Budget(IReadOnlyList<ErrorTerm> terms, string? note) =>
            new(nearest - fidelity, 1 - nearest, terms, note);

        if (error.Factor.Order > Limits.ExportOrder)
            return Budget([], "Above five qubits the error generator is too large to form.");
        if (Generator(error.Factor) is not { } values)
            return Budget(
                [],
                "The error has no usable logarithm: it turns some state by half a circle, or wipes it out. "
                    + "Check the target."
            );

        var terms = draws is null
            ? values.Select((value, index) => Term(index, value, channel.Qubits, interval: null, standsOut: false))
            : WithIntervals(values, draws, target);
        ErrorTerm[] ordered =
        [
            .. terms
                .OrderByDescending(term => Math.Abs(term.Value))
                .Where((term, place) => place < Listed || term.StandsOut),
        ];
        return Budget(
            ordered,
            fidelity < SmallError
                ? "The error is large, so its terms do not add up to the infidelity, and are only a rough guide."
                : null
        );
    }

    /// <summary>
    /// The Hamiltonian and the stochastic coefficient of each Pauli string but the identity, in turn.
    /// </summary>
    private static double[]? Generator(ChoiFactor error)
    {
        if (
            MatrixLogarithm.Of(Representations.Matrix(error, Representation.TransferMatrix, Convention.Qpt))
            is not { } logarithm
        )
            return null;
        var chi = Representations.ChiOfTransferMatrix(logarithm);
        return
        [
            .. Enumerable
                .Range(1, error.Order - 1)
                .SelectMany(pauli => new[] { -chi[pauli, 0].Imaginary, chi[pauli, pauli].Real }),
        ];
    }

    private static ErrorTerm Term(int index, double value, int qubits, (double, double)? interval, bool standsOut) =>
        new((ErrorKind)(index % 2), Pauli.Label(1 + (index / 2), qubits), value, interval, standsOut);

    /// <summary>
    /// A logarithm for each draw would take too long, so the widths come from its lowest order, which varies alike.
    /// </summary>
    private static IEnumerable<ErrorTerm> WithIntervals(double[] values, DrawSet draws, Channel target)
    {
        var lowestOrder = new LowestOrder(target, draws.Flips);
        double[][] drawn = Array.ConvertAll(draws.All, lowestOrder.Terms);
        double strictness = Normal.InvCDF(0, 1, 1 - (FalseAlarm / 2 / values.Length)) / Normal.InvCDF(0, 1, 0.975);
        double listed = values.Select(Math.Abs).OrderDescending().Take(Listed).Last();

        // The lowest order leaves out products of two rates, which are all that the rarest terms are made of.
        double secondOrder = Math.Pow(values.Where((_, index) => index % 2 == 1).Max(), 2);
        for (int index = 0; index < values.Length; index++)
        {
            double[] series = Array.ConvertAll(drawn, terms => terms[index]);
            if (Math.Abs(values[index]) < Math.Min(listed, 2 * strictness * series.StandardDeviation()))
                continue;

            // A rate that could be zero has draws that lean away from it, so the longer reach is taken both ways.
            var (low, high) = Quantiles.Of(series);
            double reach = Math.Max(series.Mean() - low, high - series.Mean()) + secondOrder;
            var (value, standsOut) = (values[index], Math.Abs(values[index]) > strictness * reach);
            yield return Term(index, value, target.Qubits, (value - reach, value + reach), standsOut);
        }
    }

    /// <summary>
    /// The terms to lowest order in the error's χ: h = −Im χ_PI/χ_II, and s = (χ_PP − |χ_PI|²/χ_II)/χ_II.
    /// </summary>
    private sealed class LowestOrder
    {
        private readonly HostMatrix inverse;
        private readonly SparseMatrix expansion;
        private readonly SparseMatrix ofFlips;

        public LowestOrder(Channel target, PauliFlips flips)
        {
            inverse = target.Factor.Canonical().Kraus()[0].Adjoint().Transpose();
            expansion = Pauli.Expansion(target.Dimension);
            var weights = Expand(flips.Columns([.. Enumerable.Repeat(1.0, flips.Count)]));
            var builder = new SparseMatrix.Builder(flips.Count);
            for (int pauli = 0; pauli < weights.Rows; pauli++)
            {
                for (int flip = 0; flip < weights.Columns; flip++)
                {
                    double weight = Math.Pow(weights[pauli, flip].Magnitude, 2);
                    builder.Add(flip, weight > 0.1 / weights.Rows ? weight : 0);
                }

                builder.EndRow();
            }

            ofFlips = builder.Build();
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public double[] Terms(Draw draw)
        {
            var columns = Expand(draw.Columns);
            var withIdentity =
                columns * HostMatrix.Create(columns.Columns, 1, (k, _) => Complex.Conjugate(columns[0, k]));
            double identity = withIdentity[0, 0].Real;
            double[] terms = new double[2 * (columns.Rows - 1)];
            for (int pauli = 1; pauli < columns.Rows; pauli++)
            {
                double weight = 0;
                for (int k = 0; k < columns.Columns; k++)
                    weight += Square(columns[pauli, k]);
                for (int entry = ofFlips.Starts[pauli]; entry < ofFlips.Starts[pauli + 1]; entry++)
                    weight += ofFlips.Values[entry] * draw.Rates[ofFlips.Indices[entry]];
                terms[(2 * pauli) - 2] = -withIdentity[pauli, 0].Imaginary / identity;
                terms[(2 * pauli) - 1] = (weight - (Square(withIdentity[pauli, 0]) / identity)) / identity;
            }

            return terms;
        }

        private static double Square(Complex z) => (z.Real * z.Real) + (z.Imaginary * z.Imaginary);

        /// <summary>The Pauli coefficients of each K·T⁻¹.</summary>
        private HostMatrix Expand(HostMatrix columns) =>
            expansion.Apply(
                (inverse * columns.Reshape(inverse.Rows, inverse.Rows * columns.Columns)).Reshape(
                    columns.Rows,
                    columns.Columns
                )
            );
    }
}
