using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>The implicit QL iteration on a real tridiagonal matrix of norm about one.</summary>
/// <remarks>
/// Rotations are logged, then replayed on narrow panels of the eigenvectors, which stay in cache and share out between
/// threads. A sweep's log is its first and last index, then a cosine and a sine for each rotation.
/// </remarks>
internal unsafe struct TridiagonalQl(int order, double* log, int logCapacity, double* panels) : IChunkedJob
{
    /// <summary>Convergence is cubic, so this many sweeps for one eigenvalue means that the input held a NaN.</summary>
    private const int MaxSweeps = 100;

    /// <summary>A quarter of the spacing of doubles near one.</summary>
    private const double Rounding = 5.6e-17;

    private int logLength;

    /// <summary>
    /// The components in a panel. Component i of vector j is at panel(i / width)[j·width + i % width].
    /// </summary>
    public static int PanelWidth => 4 * Lanes;

    /// <summary>Leaves the eigenvalues on the diagonal, and rotates the panels if there are any.</summary>
    [MethodImpl(Hot)]
    public void Diagonalize(WorkerTeam team, double* diagonal, double* coupling)
    {
        double* next = coupling + 1;
        for (int top = 0; top < order; top++)
        {
            for (int sweep = 0; sweep < MaxSweeps; sweep++)
            {
                int bottom = top;
                while (
                    bottom < order - 1
                    && Math.Abs(next[bottom])
                        > Rounding * (1 + Math.Abs(diagonal[bottom]) + Math.Abs(diagonal[bottom + 1]))
                )
                    bottom++;
                if (bottom == top)
                    break;
                if (logLength + (2 * order) + 2 > logCapacity)
                    Replay(team);
                Sweep(top, bottom, diagonal, next);
            }
        }

        Replay(team);
    }

    [MethodImpl(Hot)]
    public readonly void Run(int chunk)
    {
        int width = PanelWidth;
        double* panel = panels + ((nint)chunk * order * width);
        for (double* entry = log, end = log + logLength; entry < end;)
        {
            int top = (int)entry[0];
            int bottom = (int)entry[1];
            entry += 2;
            var column = (Vector<double>*)(panel + (bottom * width));
            Vector<double> a = column[0];
            Vector<double> b = column[1];
            Vector<double> c = column[2];
            Vector<double> d = column[3];
            for (int i = bottom - 1; i >= top; i--, entry += 2, column -= 4)
            {
                Vector<double> cosine = All(entry[0]);
                Vector<double> sine = All(entry[1]);
                a = Rotate(column, a, cosine, sine);
                b = Rotate(column + 1, b, cosine, sine);
                c = Rotate(column + 2, c, cosine, sine);
                d = Rotate(column + 3, d, cosine, sine);
            }

            column[0] = a;
            column[1] = b;
            column[2] = c;
            column[3] = d;
        }
    }

    [MethodImpl(Inline)]
    private static Vector<double> Rotate(
        Vector<double>* column,
        Vector<double> carried,
        Vector<double> cosine,
        Vector<double> sine
    )
    {
        var before = column[-4];
        *column = Fma(cosine, carried, sine * before);
        return Fma(-sine, carried, cosine * before);
    }

    /// <summary>Chases the bulge of Wilkinson's shift from the bottom of an unreduced block to its top.</summary>
    [MethodImpl(Hot)]
    private void Sweep(int top, int bottom, double* diagonal, double* next)
    {
        double ratio = (diagonal[top + 1] - diagonal[top]) / (2 * next[top]);
        double pivot =
            diagonal[bottom]
            - diagonal[top]
            + (next[top] / (ratio + Math.CopySign(Math.Sqrt((ratio * ratio) + 1), ratio)));
        double sine = 1;
        double cosine = 1;
        double carried = 0;
        double* entry = log + logLength;
        *entry++ = top;
        *entry++ = bottom;
        for (int i = bottom - 1; i >= top; i--)
        {
            double bulge = sine * next[i];
            double kept = cosine * next[i];
            double squared = (bulge * bulge) + (pivot * pivot);
            double length = squared > 1e-280 ? Math.Sqrt(squared) : double.Hypot(bulge, pivot);
            next[i + 1] = length;
            (sine, cosine) = length == 0 ? (0, 1) : (bulge / length, pivot / length);
            double below = diagonal[i + 1] - carried;
            double mixed = ((diagonal[i] - below) * sine) + (2 * cosine * kept);
            carried = sine * mixed;
            diagonal[i + 1] = below + carried;
            pivot = (cosine * mixed) - kept;
            *entry++ = cosine;
            *entry++ = sine;
        }

        diagonal[top] -= carried;
        next[top] = pivot;
        next[bottom] = 0;
        logLength = (int)(entry - log);
    }

    private void Replay(WorkerTeam team)
    {
        if (panels != null)
            team.Run(this, Blocks(order, PanelWidth), 3L * logLength * order);
        logLength = 0;
    }
}
