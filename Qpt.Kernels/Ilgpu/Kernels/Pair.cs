namespace Qpt.Kernels.Ilgpu;

/// <summary>A complex number for kernels, where parts of <c>System.Numerics.Complex</c> do not compile.</summary>
internal readonly struct Pair<T>(T x, T y)
    where T : unmanaged, IReal<T>
{
    public readonly T X = x;
    public readonly T Y = y;

    public T SquaredNorm => (X * X) + (Y * Y);

    public Pair<T> Conjugate => new(X, -Y);

    public static Pair<T> operator +(Pair<T> a, Pair<T> b) => new(a.X + b.X, a.Y + b.Y);

    public static Pair<T> operator -(Pair<T> a, Pair<T> b) => new(a.X - b.X, a.Y - b.Y);

    public static Pair<T> operator *(Pair<T> a, Pair<T> b) => new((a.X * b.X) - (a.Y * b.Y), (a.X * b.Y) + (a.Y * b.X));

    public static Pair<T> operator *(T a, Pair<T> b) => new(a * b.X, a * b.Y);
}
