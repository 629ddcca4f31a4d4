namespace Qpt.Kernels.Ilgpu;

/// <summary>Independent multiply-adds that stay in registers, which show the most that a device can do.</summary>
internal readonly struct MultiplyAddsKernel(int numbers, int turns) : IRealKernel
{
    public const int OperationsPerTurn = 2 * 4 * 4 * 2;

    public KernelCode Code => KernelCode.MultiplyAdds;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>
    {
        T x = arena[numbers + item];
        var a = new Quad<T>(x + 1, x + 2, x + 3, x + 4);
        var b = a.Add(x, a);
        var c = b.Add(x, a);
        var d = c.Add(x, a);
        for (int turn = 0; turn < turns; turn++)
        {
            a = a.Add(x, a);
            b = b.Add(x, b);
            c = c.Add(x, c);
            d = d.Add(x, d);
            a = a.Add(x, a);
            b = b.Add(x, b);
            c = c.Add(x, c);
            d = d.Add(x, d);
        }

        var sum = a.Add(1, b).Add(1, c).Add(1, d);
        arena[numbers + item] = x * (sum.A + sum.B + sum.C + sum.D);
    }
}
