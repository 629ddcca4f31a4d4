using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>Copies the operands of a product into the order in which its tiles read them.</summary>
internal static unsafe class Packing<TV, T>
    where TV : unmanaged, ILanes<TV, T>
    where T : unmanaged, INumber<T>
{
    /// <summary>The order of the blocks that are transposed in registers.</summary>
    private const int Block = 4;

    /// <summary>Copies a block whose columns are contiguous, so that they lie this far apart.</summary>
    [MethodImpl(Hot)]
    public static RawMatrix<T> Left(in RawMatrix<T> block, int stride, T* packed)
    {
        nint plane = block.Plane == 0 ? 0 : block.Columns * stride;
        int rows = block.Rows;
        for (int k = 0; k < block.Columns; k++)
        {
            T* from = block.At(0, k);
            T* to = packed + (k * stride);
            for (int row = 0; row < rows; row += TV.Lanes)
            {
                TV.Load(from + row, rows - row).Store(to + row);
                if (plane != 0)
                    TV.Load(from + block.Plane + row, rows - row).Store(to + plane + row);
            }
        }

        return new RawMatrix<T>(packed, rows, block.Columns, 1, stride, plane, block.IsConjugated);
    }

    /// <summary>Copies columns into rows of two halves, each of so many numbers, padded with zeros.</summary>
    [MethodImpl(Hot)]
    public static Panel<T> Right(in RawMatrix<T> right, int column, int columns, int half, T* packed)
    {
        bool complex = right.Plane != 0;
        T* source = right.At(0, column);
        nint second = complex ? right.Plane : half * right.ColumnStride;
        var (firsts, others) = (Math.Min(columns, half), complex ? columns : Math.Max(0, columns - half));
        double sign = complex && right.IsConjugated ? -1 : 1;
        if (right.ColumnStride == 1)
        {
            var (down, signs) = (right.RowStride, TV.All(sign));
            for (T* to = packed, end = packed + (2 * half * right.Rows); to < end; source += down, to += 2 * half)
            {
                for (int lane = 0; lane < half; lane += TV.Lanes)
                {
                    (firsts > lane ? TV.Load(source + lane, firsts - lane) : default).Store(to + lane);
                    (others > lane ? signs * TV.Load(source + second + lane, others - lane) : default).Store(
                        to + half + lane
                    );
                }
            }
        }
        else
        {
            if (others < half)
                new Span<T>(packed, 2 * half * right.Rows).Clear();
            Transpose(right, source, firsts, sign: 1, 2 * half, packed);
            Transpose(right, source + second, others, sign, 2 * half, packed + half);
        }

        return new Panel<T>(packed, 2 * half, half, columns);
    }

    [MethodImpl(Hot)]
    private static void Transpose(in RawMatrix<T> right, T* source, int columns, double sign, nint stride, T* packed)
    {
        var (down, across, rows) = (right.RowStride, right.ColumnStride, right.Rows);
        bool inBlocks = down == 1 && Avx.IsSupported;
        var (wholeColumns, wholeRows) = inBlocks ? (columns / Block * Block, rows / Block * Block) : (0, 0);
        T factor = Round<T>(sign);
        for (int lane = 0; lane < wholeColumns; lane += Block)
        {
            for (int row = 0; row < wholeRows; row += Block)
                TransposeBlock(factor, source + (lane * across) + row, across, packed + (row * stride) + lane, stride);
        }

        for (int lane = 0; lane < columns; lane++)
        {
            for (int row = lane < wholeColumns ? wholeRows : 0; row < rows; row++)
                packed[(row * stride) + lane] = factor * source[(lane * across) + (row * down)];
        }
    }

    [MethodImpl(Inline)]
    private static void TransposeBlock(T factor, T* from, nint across, T* to, nint stride)
    {
        if (typeof(T) == typeof(float))
        {
            var (a, b) = (Floats(factor, from), Floats(factor, from + across));
            var (c, d) = (Floats(factor, from + (2 * across)), Floats(factor, from + (3 * across)));
            var (lowAb, lowCd) = (Sse.UnpackLow(a, b), Sse.UnpackLow(c, d));
            var (highAb, highCd) = (Sse.UnpackHigh(a, b), Sse.UnpackHigh(c, d));
            Sse.MoveLowToHigh(lowAb, lowCd).Store((float*)to);
            Sse.MoveHighToLow(lowCd, lowAb).Store((float*)(to + stride));
            Sse.MoveLowToHigh(highAb, highCd).Store((float*)(to + (2 * stride)));
            Sse.MoveHighToLow(highCd, highAb).Store((float*)(to + (3 * stride)));
            return;
        }

        for (int row = 0; row < Block; row += 2)
        {
            var even = Doubles(factor, from + row, 2 * across);
            var odd = Doubles(factor, from + across + row, 2 * across);
            Avx.UnpackLow(even, odd).Store((double*)(to + (row * stride)));
            Avx.UnpackHigh(even, odd).Store((double*)(to + ((row + 1) * stride)));
        }
    }

    [MethodImpl(Inline)]
    private static Vector128<float> Floats(T factor, T* from) => (factor * Vector128.Load(from)).AsSingle();

    /// <summary>Two doubles from here, and two from further on.</summary>
    [MethodImpl(Inline)]
    private static Vector256<double> Doubles(T factor, T* from, nint further) =>
        (factor * Vector256.Create(Vector128.Load(from), Vector128.Load(from + further))).AsDouble();
}
