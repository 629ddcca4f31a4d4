using System.Numerics;
using System.Runtime.CompilerServices;
using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>Real products with a vector on one side, where a tile would be mostly padding.</summary>
internal unsafe struct VectorProducts : IChunkedJob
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

        var job = new VectorProducts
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
            Vector<double> a = default,
                b = default,
                c = default,
                d = default;
            int i = 0;
            for (; i + (4 * Lanes) <= length; i += 4 * Lanes)
            {
                double* p = entries + i;
                double* q = x + i;
                a = Fma(Load(p), Load(q), a);
                b = Fma(Load(p + Lanes), Load(q + Lanes), b);
                c = Fma(Load(p + (2 * Lanes)), Load(q + (2 * Lanes)), c);
                d = Fma(Load(p + (3 * Lanes)), Load(q + (3 * Lanes)), d);
            }

            for (; i < length; i += Lanes)
                a = Fma(Load(entries + i, length - i), Load(x + i, length - i), a);
            double* target = result + (row * resultStride);
            *target = (scale * Vector.Sum(a + b + c + d)) + (keep == 0 ? 0 : keep * *target);
        }
    }

    [MethodImpl(Hot)]
    private readonly void MixRows(int first, int end)
    {
        double* target = result;
        for (int row = 0; row < matrix.Rows; row += Tile.Rows)
        {
            int rows = matrix.Rows - row;
            var from = RowPointers.Strided(matrix.At(row, 0), matrix.RowStride, rows);
            Vector<double> a = All(scale * vector[row]);
            Vector<double> b = All(rows > 1 ? scale * vector[row + 1] : 0);
            Vector<double> c = All(rows > 2 ? scale * vector[row + 2] : 0);
            Vector<double> d = All(rows > 3 ? scale * vector[row + 3] : 0);
            double kept = row == 0 ? keep : 1;
            int i = first;
            for (; i + Lanes <= end; i += Lanes)
            {
                var sum = kept == 0 ? default : Load(target + i) * kept;
                Fma(
                        a,
                        Load(from.Row0 + i),
                        Fma(b, Load(from.Row1 + i), Fma(c, Load(from.Row2 + i), Fma(d, Load(from.Row3 + i), sum)))
                    )
                    .Store(target + i);
            }

            for (; i < end; i++)
                target[i] =
                    (kept == 0 ? 0 : kept * target[i])
                    + (a[0] * from.Row0[i])
                    + (b[0] * from.Row1[i])
                    + (c[0] * from.Row2[i])
                    + (d[0] * from.Row3[i]);
        }
    }
}
