using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>
/// The Hermitian eigenproblem by Householder reduction and implicit QL. An instance keeps its scratch memory.
/// </summary>
internal sealed unsafe class HermitianEigensolver
{
    /// <summary>The log of rotations holds this many full sweeps between replays.</summary>
    private const int LoggedSweeps = 32;

    private double[] scratch = [];

    /// <summary>Decomposes on the calling thread.</summary>
    public void Decompose(HostMatrix matrix, Span<double> values, HostMatrix vectors) =>
        Decompose(WorkerTeam.Alone, matrix.Rows, matrix.Data, values, vectors.Data);

    /// <summary>
    /// Stores the eigenvalues, largest first, and, unless that span is empty, the eigenvectors as columns.
    /// </summary>
    /// <remarks>Matrices are laid out as in <see cref="HostMatrix"/>, and only the lower triangle is read.</remarks>
    [MethodImpl(Hot)]
    public void Decompose(
        WorkerTeam team,
        int order,
        ReadOnlySpan<double> matrix,
        Span<double> values,
        Span<double> vectors
    )
    {
        // The odd multiple of a cache line keeps the rows of a power-of-two order out of each other's cache sets.
        int stride = (Blocks(order, Lanes) * Lanes) + (order >= 64 ? Lanes : 0);
        int width = TridiagonalQl.PanelWidth;
        int panelLength = vectors.IsEmpty ? 0 : Blocks(order, width) * width * order;
        int logLength = LoggedSweeps * ((2 * order) + 2);
        int zeroed = (2 * stride * (order + Tridiagonalization.ScratchRows)) + panelLength;
        int length = zeroed + (5 * order) + logLength + 16;
        if (scratch.Length < length)
            scratch = new double[length];

        fixed (
            double* unaligned = scratch,
                input = matrix,
                output = vectors
        )
        {
            double* lower = Aligned(unaligned);
            double* panels = lower + zeroed - panelLength;
            double* diagonal = lower + zeroed;
            double* coupling = diagonal + order;
            double* log = coupling + (4 * order) + 2;
            var phases = (Complex*)(coupling + order + 1);
            int* ranking = (int*)(phases + order);
            new Span<double>(lower, zeroed).Clear();

            double size = CopyNormalized(order, stride, input, lower, diagonal);
            Tridiagonalization.Reduce(order, stride, lower, diagonal, coupling, phases, lower + (2 * stride * order));
            for (int i = 0; i < order && panelLength > 0; i++)
                panels[(i / width * order * width) + (i * width) + (i % width)] = 1;
            new TridiagonalQl(order, log, logLength, panelLength > 0 ? panels : null).Diagonalize(
                team,
                diagonal,
                coupling
            );

            for (int i = 0; i < order; i++)
            {
                int place = i;
                for (; place > 0 && diagonal[ranking[place - 1]] < diagonal[i]; place--)
                    ranking[place] = ranking[place - 1];
                ranking[place] = i;
            }

            for (int i = 0; i < order; i++)
                values[i] = size * diagonal[ranking[i]];
            if (panelLength > 0)
                team.Run(
                    new BackTransformation(order, stride, lower, phases, panels, ranking, output),
                    Blocks(order, Lanes),
                    8L * order * order * order
                );
        }
    }

    /// <summary>Divides by the largest entry, which it returns, so that no square overflows or underflows.</summary>
    [MethodImpl(Hot)]
    private static double CopyNormalized(int order, int stride, double* matrix, double* lower, double* diagonal)
    {
        Vector<double> largest = default;
        for (int i = 0, length = 2 * order * order; i < length; i += Lanes)
            largest = Vector.MaxNative(largest, Vector.Abs(Load(matrix + i, length - i)));
        double size = 1e-300;
        for (int lane = 0; lane < Lanes; lane++)
            size = Math.Max(size, largest[lane]);

        double scale = 1 / size;
        for (int row = 0; row < order; row++)
        {
            double* from = matrix + (row * order);
            double* to = lower + (2 * row * stride);
            diagonal[row] = from[row] * scale;
            for (int column = 0; column < row; column++)
            {
                to[column] = from[column] * scale;
                to[stride + column] = from[(order * order) + column] * scale;
            }
        }

        return size;
    }

    /// <summary>Applies the phases and the reflectors to one vector's width of the tridiagonal eigenvectors.</summary>
    private readonly struct BackTransformation(
        int order,
        int stride,
        double* reflectors,
        Complex* phases,
        double* panels,
        int* ranking,
        double* vectors
    ) : IChunkedJob
    {
        [MethodImpl(Hot)]
        public void Run(int chunk)
        {
            int first = chunk * Lanes;
            int count = Math.Min(Lanes, order - first);
            int width = TridiagonalQl.PanelWidth;
            double* memory = stackalloc double[(2 * Lanes * order) + 8];
            var block = (Vector<double>*)Aligned(memory);
            for (int i = 0; i < order; i++)
            {
                double* component = panels + (i / width * order * width) + (i % width);
                double* lanes = (double*)(block + (2 * i));
                for (int lane = 0; lane < Lanes; lane++)
                {
                    double value = lane < count ? component[ranking[first + lane] * width] : 0;
                    lanes[lane] = value * phases[i].Real;
                    lanes[Lanes + lane] = value * phases[i].Imaginary;
                }
            }

            for (int length = 1; length < order; length++)
            {
                double* real = reflectors + (2 * length * stride);
                double* imaginary = real + stride;
                Vector<double> a = default,
                    b = default,
                    c = default,
                    d = default;
                var entry = block;
                for (nint i = 0; i < length; i++, entry += 2)
                {
                    Vector<double> x = All(real[i]);
                    Vector<double> y = All(imaginary[i]);
                    Vector<double> u = entry[0];
                    Vector<double> v = entry[1];
                    a = Fma(x, u, a);
                    b = Fma(y, v, b);
                    c = Fma(x, v, c);
                    d = Fma(y, u, d);
                }

                (a, c, d) = (-(a + b), d - c, c - d);
                entry = block;
                for (nint i = 0; i < length; i++, entry += 2)
                {
                    Vector<double> x = All(real[i]);
                    Vector<double> y = All(imaginary[i]);
                    entry[0] = Fma(x, a, Fma(y, d, entry[0]));
                    entry[1] = Fma(x, c, Fma(y, a, entry[1]));
                }
            }

            for (int i = 0; i < order; i++)
            {
                Store(block[2 * i], vectors + (i * order) + first, count);
                Store(block[(2 * i) + 1], vectors + ((order + i) * order) + first, count);
            }
        }
    }
}
