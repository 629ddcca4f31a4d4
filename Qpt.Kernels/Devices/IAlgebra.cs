namespace Qpt.Kernels;

/// <summary>The linear algebra of an <see cref="IDevice"/>.</summary>
/// <remarks>
/// An operation computes in the <see cref="Precision"/> of its operands, which must all have the same one.
/// </remarks>
internal interface IAlgebra
{
    void Fill(double value, DeviceVector destination);

    /// <summary>destination = a·x + b·y + c·z. The destination may be any of the operands.</summary>
    void Combine(
        double a,
        DeviceVector x,
        double b,
        DeviceVector y,
        double c,
        DeviceVector z,
        DeviceVector destination
    );

    /// <summary>
    /// destination[i] = scale·x[i]·y[i] + keep·destination[i]. The destination may be either operand.
    /// </summary>
    void MultiplyEntries(double scale, DeviceVector x, DeviceVector y, double keep, DeviceVector destination);

    /// <summary>
    /// Copies the source if test[0] is a number below the limit. The test must lie outside the destination.
    /// </summary>
    void CopyIfBelow(DeviceVector test, double limit, DeviceVector source, DeviceVector destination);

    /// <summary>destination[a, b] = source[a, b]·scales[b], for complex matrices whose rows are contiguous.</summary>
    void ScaleColumns(in DeviceMatrix source, DeviceVector scales, in DeviceMatrix destination);

    /// <summary>destination = scale·left·right + keep·destination, all real or all complex, with no aliasing.</summary>
    void Multiply(double scale, in DeviceMatrix left, in DeviceMatrix right, double keep, in DeviceMatrix destination);

    /// <summary>destination = left·right + keep·destination, for many small real matrices, with no aliasing.</summary>
    /// <remarks>
    /// The views are of the first member, and may have any strides. Each further member lies one place later.
    /// </remarks>
    void MultiplyEach(int count, in DeviceMatrix left, in DeviceMatrix right, double keep, in DeviceMatrix destination);

    /// <summary>
    /// destination = matrix·source + keep·destination, where both are row-major with <paramref name="width"/> columns.
    /// </summary>
    void Multiply(DeviceSparseMatrix matrix, DeviceVector source, int width, double keep, DeviceVector destination);

    /// <summary>
    /// The Kraus model: amplitudes[o, k] = Σᵢ bra(o)[i]·outputs[preparation(o), i, k], and their squared norms.
    /// </summary>
    void Amplitudes(
        in AmplitudeRows rows,
        int rank,
        DeviceVector outputs,
        DeviceVector amplitudes,
        DeviceVector probabilities
    );

    /// <summary>The gradient of Σ slopes[o]·probabilities[o] in the outputs.</summary>
    void AmplitudeGradient(
        in AmplitudeRows rows,
        int rank,
        DeviceVector slopes,
        DeviceVector amplitudes,
        DeviceVector gradient
    );
}
