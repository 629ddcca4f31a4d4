namespace Qpt.Kernels;

/// <summary>
/// The positive part (M + M·sign M)/2 of a Hermitian matrix, by products alone, which is what suits a GPU.
/// </summary>
/// <remarks>
/// Newton and Schulz's step S ← S(3 − S²)/2 drives every eigenvalue in (0, 1] to 1. The first steps are scaled to
/// overshoot, which lifts the small ones 2.6 times a step in place of 1.5.
/// </remarks>
internal sealed class SignProjector(Workspace workspace, int order)
{
    /// <summary>
    /// The scaled steps are the best for eigenvalues down to this share of the norm. Smaller ones take more plain
    /// steps.
    /// </summary>
    private const double Smallest = 1e-4;
    private const int ScaledSteps = 11;

    /// <summary>
    /// An eigenvalue that has not settled by then is below 1e-12 of the norm, and so is the error that it makes.
    /// </summary>
    private const int MostPlainSteps = 50;

    /// <summary>A squared change below this means that the step after it would change nothing but rounding.</summary>
    private const double Settled = 1e-13;

    /// <summary>Zeros beside each row keep the rows of a power-of-two order out of each other's cache sets.</summary>
    private const int Padding = 8;

    private readonly IDevice device = workspace.Device;
    private readonly DeviceMatrix sign = workspace.Complex(order, order + Padding);
    private readonly DeviceMatrix square = workspace.Complex(order, order + Padding);
    private readonly DeviceMatrix cube = workspace.Complex(order, order + Padding);
    private readonly DeviceVector size = workspace.Vector(1);
    private readonly DeviceVector isMoving = workspace.Vector(1);
    private readonly DeviceVector scales = workspace.Vector(order);
    private readonly DeviceVector zero = workspace.Vector(1);
    private readonly DeviceVector one = workspace.Vector([1]);

    /// <summary>The destination must not be the matrix.</summary>
    public void Project(DeviceMatrix matrix, in DeviceMatrix destination)
    {
        device.Dot(matrix.Entries, matrix.Entries, size);
        device.Combine(1, size, KernelMath.Tiny, one, size);
        device.Map(Function.Root, size, size);
        device.Map(Function.Reciprocal, size, size);
        device.Fill(1, scales);
        device.ScaleColumns(matrix, scales, Inner(cube));
        device.Multiply(size.AsRow, cube.Entries.AsRow, sign.Entries.AsRow);

        double least = Smallest;
        for (int step = 0; step < ScaledSteps; step++)
        {
            double scale = Math.Sqrt(3 / (1 + least + (least * least)));
            Cube();
            device.Combine(1.5 * scale, sign.Entries, -0.5 * scale * scale * scale, cube.Entries, sign.Entries);
            least *= scale * (3 - Math.Pow(scale * least, 2)) / 2;
        }

        device.Fill(1, isMoving);
        device.Repeat(MostPlainSteps, isMoving, PlainStep);
        device.Copy(matrix.Entries, destination.Entries);
        device.Multiply(0.5, matrix, Inner(sign), 0.5, destination);
    }

    private DeviceMatrix Inner(in DeviceMatrix padded) => padded.ColumnRange(0, order);

    private void Cube()
    {
        device.Multiply(Inner(sign), Inner(sign), Inner(square));
        device.Multiply(Inner(square), Inner(sign), Inner(cube));
    }

    private void PlainStep()
    {
        Cube();
        device.Combine(0.5, sign.Entries, -0.5, cube.Entries, cube.Entries);
        device.Combine(1, sign.Entries, 1, cube.Entries, sign.Entries);
        device.Dot(cube.Entries, cube.Entries, size);
        device.CopyIfBelow(size, Settled, zero, isMoving);
    }
}
