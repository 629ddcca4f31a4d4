using System.Runtime.CompilerServices;
using Qpt.Estimators.Draws;
using Qpt.GateModels;
using Qpt.Results.Tuning;

namespace Qpt.Results;

/// <summary>
/// The terms to lowest order in the error's χ: h = −Im χ_PI/χ_II, and s = (χ_PP − |χ_PI|²/χ_II)/χ_II.
/// </summary>
internal sealed class LowestOrder
{
    private readonly double[]? angles;
    private readonly HostMatrix inverse;
    private readonly SparseMatrix expansion;
    private readonly SparseMatrix ofFlips;

    /// <summary>Any angles are those of Z rotations to put around each draw.</summary>
    public LowestOrder(Channel target, double[]? angles, PauliFlips flips)
    {
        this.angles = angles;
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
        var withIdentity = columns * HostMatrix.Create(columns.Columns, 1, (k, _) => Complex.Conjugate(columns[0, k]));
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
    private HostMatrix Expand(HostMatrix columns)
    {
        var rotated = angles is null ? columns : PhaseSearch.Rotated(columns, angles);
        var errors = inverse * rotated.Reshape(inverse.Rows, inverse.Rows * columns.Columns);
        return expansion.Apply(errors.Reshape(columns.Rows, columns.Columns));
    }
}
