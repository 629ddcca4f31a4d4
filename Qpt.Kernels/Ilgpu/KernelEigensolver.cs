using static Qpt.Kernels.Ilgpu.ScriptQueue;

namespace Qpt.Kernels.Ilgpu;

/// <summary>The Hermitian eigenproblem on an accelerator, by parallel Jacobi.</summary>
/// <remarks>It computes in the precision of its scratch. The flags of its loop are doubles.</remarks>
internal sealed class KernelEigensolver(ScriptQueue queue, KernelSums sums, Workspace scratch, Workspace flags)
{
    /// <summary>Jacobi converges quadratically, within about ten sweeps; clusters take a few more.</summary>
    private const int MostSweeps = 40;

    /// <summary>The squared relative size of the off-diagonal part at which to stop.</summary>
    private const double Converged = 1e-29;

    /// <summary>Likewise, a little above the rounding of floats.</summary>
    private const double ConvergedInSingle = 1e-12;

    /// <summary>The floating-point operations of a round, for each entry of the matrix.</summary>
    private const double RoundCost = 60;

    /// <summary>
    /// Up to this order the device decides when to stop. Above it a sweep is hundreds of launches, and worth a look.
    /// </summary>
    private const int LargestUnwatched = 64;

    private DeviceVector first;
    private DeviceVector second;
    private DeviceVector third;
    private DeviceVector totals;
    private DeviceVector scalars;

    public void Decompose(in DeviceMatrix source, DeviceVector values, in DeviceMatrix vectors)
    {
        var device = scratch.Device;
        var script = queue.Script;
        int order = source.Rows;
        int size = order + (order & 1);
        int entries = size * size;
        var matrix = Square(ref first, size);
        var other = Square(ref second, size);
        var rotated = View(Square(ref third, size));
        bool isSingle = scratch.Precision == Precision.Single;
        var norms = flags.Grow(ref scalars, 4).Slice(0, 2);
        var isRough = scalars.Slice(2, 1);
        var zero = scalars.Slice(3, 1);

        void Sweep()
        {
            // The number of rounds is odd, so the last leaves the matrix in the other buffer.
            for (int round = 0; round < size - 1; round++)
                script.Add(
                    scratch.Precision,
                    entries / 4,
                    RoundCost * entries,
                    new JacobiRoundKernel(
                        View(round % 2 == 0 ? matrix : other),
                        size,
                        round,
                        View(round % 2 == 0 ? other : matrix),
                        rotated
                    )
                );
            device.Copy(other.Entries, matrix.Entries);

            var terms = sums.Terms(2 * size);
            script.Add(scratch.Precision, size, 6.0 * entries, new OffDiagonalKernel(View(matrix), size, Place(terms)));
            sums.Sum(terms, isSingle ? scratch.Grow(ref totals, 2) : norms);
            if (isSingle)
                device.Convert(totals, norms);
            double converged = isSingle ? ConvergedInSingle : Converged;
            device.Combine(-converged, norms.Slice(0, 1), 1, norms.Slice(1, 1), norms.Slice(1, 1));
            device.CopyIfBelow(norms.Slice(1, 1), KernelMath.Tiny, zero, isRough);
        }

        script.Add(
            scratch.Precision,
            entries,
            entries,
            new LoadHermitianKernel(View(source), order, size, View(matrix), rotated)
        );
        device.Fill(1, isRough);
        if (order <= LargestUnwatched)
            device.Repeat(MostSweeps, isRough, Sweep);
        for (int sweep = 0; order > LargestUnwatched && sweep < MostSweeps && device.ReadScalar(isRough) > 0; sweep++)
            Sweep();
        script.Add(
            scratch.Precision,
            order,
            4.0 * entries,
            new SortEigenpairsKernel(View(matrix), rotated, order, Place(values), View(vectors))
        );
    }

    /// <summary>
    /// Long rows are padded, so that walking down a column does not stay in one cache set or memory bank.
    /// </summary>
    private DeviceMatrix Square(ref DeviceVector store, int order)
    {
        int stride = order + (order < LargestUnwatched ? 0 : 8);
        return scratch.Grow(ref store, 2 * order * stride).AsComplex(order, stride);
    }
}
