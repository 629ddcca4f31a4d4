using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>Householder reduction of a Hermitian matrix to a real tridiagonal one, from the last row up.</summary>
/// <remarks>
/// Only the strict lower triangle is kept, each row as <c>stride</c> real parts and then <c>stride</c> imaginary
/// ones, zero from the diagonal on. One pass applies a step's rank-two update and forms the next step's
/// matrix-vector product, so the matrix is read once a step. Row i ends up holding the vector u of the reflector I −
/// uuᴴ.
/// </remarks>
internal static unsafe class Tridiagonalization
{
    /// <summary>The rows of scratch that <see cref="Reduce"/> needs, zeroed.</summary>
    public const int ScratchRows = 3;

    /// <summary>A column of a matrix of norm one with a smaller squared norm is zero for all purposes.</summary>
    private const double Negligible = 1e-60;

    /// <summary>Entry i of <paramref name="coupling"/> joins i − 1 and i; the phases are what made it real.</summary>
    [MethodImpl(Hot)]
    public static void Reduce(
        int order,
        int stride,
        double* lower,
        double* diagonal,
        double* coupling,
        Complex* phases,
        double* scratch
    )
    {
        double* previous = scratch;
        double* update = scratch + (2 * stride);
        double* product = scratch + (4 * stride);
        for (int i = order - 1; i >= 0; i--)
        {
            double* reflector = lower + (2 * i * stride);
            UpdateRow(i, stride, reflector, diagonal, previous, update, scratch, product);
            if (i == 0)
                break;
            phases[i] = MakeReflector(i, stride, reflector, out coupling[i]);

            for (int j = 0; j < stride; j += Lanes)
            {
                Vector<double>.Zero.Store(product + j);
                Vector<double>.Zero.Store(product + stride + j);
            }

            for (int row = 0; row < i; row++)
                UpdateRow(row, stride, lower + (2 * row * stride), diagonal, previous, update, reflector, product);

            double half = 0;
            for (int j = 0; j < i; j++)
                half += 0.5 * ((reflector[j] * product[j]) + (reflector[stride + j] * product[stride + j]));
            for (int j = 0; j < i; j += Lanes)
            {
                Fma(All(-half), Load(reflector + j), Load(product + j)).Store(update + j);
                Fma(All(-half), Load(reflector + stride + j), Load(product + stride + j)).Store(update + stride + j);
            }

            previous = reflector;
        }

        phases[0] = Complex.One;
        for (int i = 1; i < order; i++)
            phases[i] *= phases[i - 1];
    }

    /// <summary>
    /// Turns a row into the reflector that clears its column, and returns the conjugate phase of what remains.
    /// </summary>
    [MethodImpl(Hot)]
    private static Complex MakeReflector(int length, int stride, double* row, out double norm)
    {
        double* imaginary = row + stride;
        Vector<double> squares = default;
        for (int j = 0; j < length; j += Lanes)
            squares = Fma(Load(row + j), Load(row + j), Fma(Load(imaginary + j), Load(imaginary + j), squares));
        double squared = Vector.Sum(squares);
        double x = row[length - 1];
        double y = imaginary[length - 1];
        double last = (x * x) + (y * y) < Negligible * Negligible ? 0 : Math.Sqrt((x * x) + (y * y));
        norm = squared < Negligible ? 0 : Math.Sqrt(squared);
        var phase = last == 0 ? Complex.One : new Complex(x / last, y / last);
        double scale = norm == 0 ? 0 : 1 / Math.Sqrt(norm * (norm + last));
        row[length - 1] += norm * phase.Real;
        imaginary[length - 1] += norm * phase.Imaginary;
        for (int j = 0; j < length; j += Lanes)
        {
            (Load(row + j) * scale).Store(row + j);
            (Load(imaginary + j) * -scale).Store(imaginary + j);
        }

        return new Complex(-phase.Real, -phase.Imaginary);
    }

    /// <summary>Subtracts row i of vwᴴ + wvᴴ, then adds the share of this row and its mirror image to p = Au.</summary>
    [MethodImpl(Hot)]
    private static void UpdateRow(
        int i,
        nint stride,
        double* row,
        double* diagonal,
        double* v,
        double* w,
        double* u,
        double* p
    )
    {
        Vector<double> vr = All(-v[i]);
        Vector<double> vi = All(-v[stride + i]);
        Vector<double> wr = All(-w[i]);
        Vector<double> wi = All(-w[stride + i]);
        Vector<double> ur = All(u[i]);
        Vector<double> ui = All(u[stride + i]);
        Vector<double> sumReal = default,
            sumImaginary = default;
        for (nint j = 0, k = stride; j < i; j += Lanes, k += Lanes)
        {
            Vector<double> x = Load(w + j);
            Vector<double> y = Load(w + k);
            var real = Fma(vr, x, Fma(vi, y, Load(row + j)));
            var imaginary = Fma(vi, x, Fma(-vr, y, Load(row + k)));
            x = Load(v + j);
            y = Load(v + k);
            real = Fma(wr, x, Fma(wi, y, real));
            imaginary = Fma(wi, x, Fma(-wr, y, imaginary));
            if (j + Lanes > i)
            {
                real &= FirstLanes(i - (int)j);
                imaginary &= FirstLanes(i - (int)j);
            }

            real.Store(row + j);
            imaginary.Store(row + k);
            x = Load(u + j);
            y = Load(u + k);
            sumReal = Fma(real, x, Fma(-imaginary, y, sumReal));
            sumImaginary = Fma(real, y, Fma(imaginary, x, sumImaginary));
            Fma(real, ur, Fma(imaginary, ui, Load(p + j))).Store(p + j);
            Fma(real, ui, Fma(-imaginary, ur, Load(p + k))).Store(p + k);
        }

        diagonal[i] -= 2 * ((v[i] * w[i]) + (v[stride + i] * w[stride + i]));
        p[i] += Vector.Sum(sumReal) + (diagonal[i] * u[i]);
        p[stride + i] += Vector.Sum(sumImaginary) + (diagonal[i] * u[stride + i]);
    }
}
