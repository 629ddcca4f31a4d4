using Qpt.GateModels;

namespace Qpt.Estimators.Lasso;

/// <summary>
/// Turns a positive, nearly trace-preserving matrix into an exactly feasible factor, and offers that to the
/// certificate.
/// </summary>
internal sealed class FeasiblePoint(DeviceLasso lasso, Certificate certificate)
{
    /// <summary>
    /// Each alternation halves the error in the Pauli basis, so this reaches rounding error from any start.
    /// </summary>
    private const int MostAlternations = 80;

    private const double TraceTolerance = 1e-13;

    private readonly IDevice device = lasso.Device;
    private readonly SymmetricNormalizer normalizer = new(lasso.Workspace, lasso.Design.Inputs);
    private readonly DeviceMatrix first = lasso.NewMatrix();
    private readonly DeviceMatrix second = lasso.NewMatrix();
    private readonly DeviceVector coordinates = lasso.NewCoordinates();
    private readonly DeviceVector column = lasso.Workspace.Vector(certificate.Constraint.Target.Length);
    private readonly DeviceVector values = lasso.Workspace.Vector(lasso.Design.Order);

    /// <summary>Normalises the Kraus operators. That would not keep a real matrix real.</summary>
    public void Offer(in DeviceMatrix framedFactor)
    {
        DeviceMatrix raw = first.Entries.AsComplex(framedFactor.Rows, framedFactor.Columns);
        DeviceMatrix normalized = second.Entries.AsComplex(raw.Rows, raw.Columns);
        lasso.Sensing.Frame.Leave(framedFactor, raw);
        normalizer.Normalize(raw, normalized);
        if (device.ReadScalar(normalizer.Fault) == 0)
            certificate.OfferChannel(normalized);
    }

    /// <summary>
    /// Projects onto the real trace-preserving matrices, then mixes in just enough of the identity to be positive.
    /// </summary>
    public void OfferReal(in DeviceMatrix positive)
    {
        device.Copy(positive.Entries, first.Entries);
        for (int step = 0; !IsTracePreserving(); step++)
        {
            if (step == MostAlternations)
                return;
            certificate.Constraint.Add(1, column, 1, coordinates);
            lasso.Sensing.Frame.ToMatrix(coordinates, first);
        }

        device.Eigen(first, values, second);
        double[] spectrum = device.ToArray(values);
        double shift = Math.Max(0, -spectrum[^1]);
        double total = 1 + (shift * spectrum.Length);
        device.ScaleColumns(
            second,
            Array.ConvertAll(spectrum, value => Math.Sqrt((value + shift) / total)),
            values,
            second
        );
        lasso.Sensing.Frame.Leave(second, first);
        certificate.OfferChannel(first);
    }

    private bool IsTracePreserving()
    {
        lasso.Restrict(first);
        lasso.Sensing.Frame.ToCoordinates(first, coordinates);
        certificate.Constraint.Column(coordinates, column);
        device.Combine(1, certificate.Constraint.Target, -1, column, column);
        return device.ToArray(column).All(error => Math.Abs(error) < TraceTolerance);
    }
}
