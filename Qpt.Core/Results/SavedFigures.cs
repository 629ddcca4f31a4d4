namespace Qpt.Results;

/// <summary>What a result file without draws says against the target that it was saved with.</summary>
internal sealed record SavedFigures(
    double Fidelity,
    double? TargetSignature,
    (double Low, double High)? Interval,
    double? WithLoss,
    (double Low, double High)? IntervalWithLoss,
    ErrorBudget? Budget,
    VirtualZ? VirtualZ
)
{
    /// <summary>The rounding that a fidelity between two mixed states suffers on its way through a file.</summary>
    private const double Rounding = 1e-7;

    /// <summary>
    /// A number that tells targets apart, even a gate and its inverse: vᴴJv for the Choi matrix J and an irregular v.
    /// </summary>
    public static double SignatureOf(ChoiFactor target)
    {
        var probe = HostMatrix.Create(target.Order, 1, (k, _) =>
            Complex.FromPolarCoordinates(2 + Math.Sin(k), (double)k * k)
        );
        double coherent = HostMatrix.Product(probe, true, target.Columns, false).SquaredNorm();
        return ((1 - target.Depolarizing) * coherent) + (target.Depolarizing * probe.SquaredNorm() / target.Order);
    }

    public static bool IsSignatureOf(double? signature, ChoiFactor target) =>
        signature is { } saved && Math.Abs(saved - SignatureOf(target)) < Rounding;

    /// <summary>The first release wrote no signature, so in its files the fidelity alone decides.</summary>
    public bool AreFor(ChoiFactor target, double fidelity) =>
        Math.Abs(fidelity - Fidelity) < Rounding && (TargetSignature is null || IsSignatureOf(TargetSignature, target));
}
