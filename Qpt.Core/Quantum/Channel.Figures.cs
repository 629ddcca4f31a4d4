using MathNet.Numerics.LinearAlgebra;

namespace Qpt;

/// <content>The figures of merit.</content>
public sealed partial class Channel
{
    private const int PolarIterations = 200;

    /// <summary>Rounding error: of a step of the ascent, and of a unitary's purity.</summary>
    private const double PolarTolerance = 1e-12;
    private const double PurityTolerance = 1e-9;

    /// <summary>The purity Tr χ² of the Choi state: 1 for a unitary, 1/d² for the fully depolarising channel.</summary>
    public double Purity => Factor.Purity;

    /// <summary>
    /// The squared norm of the transfer matrix without its first row and column, over d² − 1. It is 1 only for a
    /// unitary.
    /// </summary>
    public double Unitarity
    {
        get
        {
            var coherent = Factor with { Depolarizing = 0 };
            var imageOfIdentity = coherent.Kraus().Aggregate(Matrices.Beside).Outer();
            double border = ((coherent.KrausSum.SquaredNorm() + imageOfIdentity.SquaredNorm()) / Dimension) - 1;
            return Math.Pow(1 - Factor.Depolarizing, 2)
                * ((Factor.Order * coherent.Purity) - border)
                / (Factor.Order - 1);
        }
    }

    internal bool IsUnitary => SuccessProbability == 1 && Purity > 1 - PurityTolerance;

    /// <summary>
    /// The process (entanglement) fidelity: the squared Uhlmann fidelity of the two Choi states. Either may be noisy.
    /// Any <see cref="Leakage"/> counts as error.
    /// </summary>
    public double ProcessFidelity(Channel target)
    {
        RequireSameSize(target);
        return (1 - Leakage) * Factor.Fidelity(target.Factor);
    }

    /// <summary>
    /// The output fidelity averaged over pure inputs, (d·F + 1 − L)/(d + 1), where F is the <see
    /// cref="ProcessFidelity"/> and L the <see cref="Leakage"/>.
    /// </summary>
    /// <exception cref="InvalidInputException">
    /// The target is not unitary, so that the formula does not hold.
    /// </exception>
    public double AverageGateFidelity(Channel target) =>
        ((Dimension * ProcessFidelity(RequireUnitary(target))) + 1 - Leakage) / (Dimension + 1);

    /// <summary>The d² eigenvalues of χ, largest first. They sum to 1.</summary>
    public IReadOnlyList<double> KrausWeights() => Factor.Spectrum();

    /// <summary>
    /// The unitary of locally highest process fidelity, found by ascent from the heaviest Kraus operator.
    /// </summary>
    public Matrix<Complex> NearestUnitary()
    {
        var columns = Factor.Canonical().Columns;
        var unitary = Polar(columns.LeadingColumns(1));
        for (int iteration = 0; iteration < PolarIterations; iteration++)
        {
            var previous = unitary;
            unitary = Polar(columns * HostMatrix.Product(columns, true, previous, false));
            if (unitary.Distance(previous) < PolarTolerance)
                break;
        }

        return unitary.Reshape(Dimension, Dimension).Transpose().ToMathNet();
    }

    /// <summary>
    /// The error that follows the ideal gate: this channel is <paramref name="target"/> and then the result.
    /// </summary>
    /// <exception cref="InvalidInputException">The target is not unitary.</exception>
    public Channel ErrorChannel(Channel target)
    {
        var inverse = RequireUnitary(target).Factor.Canonical().Kraus()[0].Adjoint();
        return new Channel(
            ChoiFactor.FromKraus([.. Factor.Kraus().Select(kraus => kraus * inverse)]) with
            {
                Depolarizing = Factor.Depolarizing,
            },
            SuccessProbability
        ).Leaking(IsLeaky);
    }

    internal Channel RequireUnitary(Channel target)
    {
        RequireSameSize(target);
        return target.IsUnitary ? target : throw new InvalidInputException("The target must be a unitary gate.");
    }

    private HostMatrix Polar(HostMatrix column)
    {
        var svd = column.Reshape(Dimension, Dimension).ToMathNet().Svd();
        return (svd.U * svd.VT).ToHost().Reshape(Factor.Order, 1);
    }
}
