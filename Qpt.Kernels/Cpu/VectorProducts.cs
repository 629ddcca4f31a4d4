using System.Runtime.CompilerServices;
using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>Real products with a vector on one side, where a tile would be mostly padding.</summary>
internal unsafe struct VectorProducts<TV> : IChunkedJob
    where TV : unmanaged, ILanes<TV>
{
    private const int RowsPerChunk = 8;
    private const int ColumnsPerChunk = 1024;

    /// <summary>These products wait for memory, so an entry weighs as much as this many operations.</summary>
    private const long EntryCost = 8;

    private RawMatrix matrix;
    private double* vector;
    private double* result;
    private nint resultStride;
    private double scale;
    private double keep;
    private bool vectorOnRight;

    /// <summary>Runs the product if it has one of the two shapes.</summary>
    [MethodImpl(Hot)]
    public static bool TryRun(
        WorkerTeam team,
        double scale,
        in RawMatrix left,
        in RawMatrix right,
        double keep,
        in RawMatrix destination
    )
    {
        bool onRight = right.Columns == 1 && right.RowStride == 1;
        if (left.ColumnStride != 1 || !(onRight || (left.Rows == 1 && right.ColumnStride == 1)))
            return false;

        var job = new VectorProducts<TV>
        {
            matrix = onRight ? left : right,
            vector = onRight ? right.Start : left.Start,
            result = destination.Start,
            resultStride = destination.RowStride,
            scale = scale,
            keep = keep,
            vectorOnRight = onRight,
        };
        int chunks = onRight ? Blocks(left.Rows, RowsPerChunk) : Blocks(right.Columns, ColumnsPerChunk);
        team.Run(job, chunks, EntryCost * job.matrix.Rows * job.matrix.Columns);
        return true;
    }

    [MethodImpl(Hot)]
    public readonly void Run(int chunk)
    {
        if (vectorOnRight)
            DotRows(chunk * RowsPerChunk, Math.Min((chunk + 1) * RowsPerChunk, matrix.Rows));
        else
            MixRows(chunk * ColumnsPerChunk, Math.Min((chunk + 1) * ColumnsPerChunk, matrix.Columns));
    }

    [MethodImpl(Hot)]
    private readonly void DotRows(int row, int end)
    {
        int length = matrix.Columns;
        double* x = vector;
        for (; row < end; row++)
        {
            double* entries = matrix.At(row, 0);
            TV a = default,
                b = default,
                c = default,
                d = default;
            int i = 0;
            for (; i + (4 * TV.Lanes) <= length; i += 4 * TV.Lanes)
            {
                double* p = entries + i;
                double* q = x + i;
                a = TV.Fma(TV.Load(p), TV.Load(q), a);
                b = TV.Fma(TV.Load(p + TV.Lanes), TV.Load(q + TV.Lanes), b);
                c = TV.Fma(TV.Load(p + (2 * TV.Lanes)), TV.Load(q + (2 * TV.Lanes)), c);
                d = TV.Fma(TV.Load(p + (3 * TV.Lanes)), TV.Load(q + (3 * TV.Lanes)), d);
            }

            for (; i < length; i += TV.Lanes)
                a = TV.Fma(Load<TV>(entries + i, length - i), Load<TV>(x + i, length - i), a);
            double* target = result + (row * resultStride);
            *target = (scale * TV.Sum(a + b + c + d)) + (keep == 0 ? 0 : keep * *target);
        }
    }

    [MethodImpl(Hot)]
    private readonly void MixRows(int first, int end)
    {
        double* target = result;
        for (int row = 0; row < matrix.Rows; row += RowPointers.Count)
        {
            int rows = matrix.Rows - row;
            var from = RowPointers.Strided(matrix.At(row, 0), matrix.RowStride, rows);
            TV a = TV.All(scale * vector[row]);
            TV b = TV.All(rows > 1 ? scale * vector[row + 1] : 0);
            TV c = TV.All(rows > 2 ? scale * vector[row + 2] : 0);
            TV d = TV.All(rows > 3 ? scale * vector[row + 3] : 0);
            double kept = row == 0 ? keep : 1;
            int i = first;
            for (; i + TV.Lanes <= end; i += TV.Lanes)
            {
                var sum = kept == 0 ? default : TV.Load(target + i) * kept;
                TV.Fma(
                        a,
                        TV.Load(from.Row0 + i),
                        TV.Fma(
                            b,
                            TV.Load(from.Row1 + i),
                            TV.Fma(c, TV.Load(from.Row2 + i), TV.Fma(d, TV.Load(from.Row3 + i), sum))
                        )
                    )
                    .Store(target + i);
            }

            if (i < end)
            {
                int count = end - i;
                var sum = kept == 0 ? default : Load<TV>(target + i, count) * kept;
                sum = TV.Fma(c, Load<TV>(from.Row2 + i, count), TV.Fma(d, Load<TV>(from.Row3 + i, count), sum));
                sum = TV.Fma(a, Load<TV>(from.Row0 + i, count), TV.Fma(b, Load<TV>(from.Row1 + i, count), sum));
                Store(sum, target + i, count);
            }
        }
    }
}
