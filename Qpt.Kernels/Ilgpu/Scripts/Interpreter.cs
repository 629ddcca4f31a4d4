using ILGPU;

namespace Qpt.Kernels.Ilgpu;

/// <summary>
/// The program for all but large products. Each row of its grid runs some steps of one member of a batch.
/// </summary>
/// <remarks>
/// A small operation costs far less than a launch, so one group runs many in turn, with a barrier after each. A large
/// one is shared among many groups, and the end of the launch is its barrier.
/// </remarks>
internal static class Interpreter
{
    public static void Run(
        ArrayView<double> numbers,
        ArrayView<Real64> doubles,
        ArrayView<Real32> floats,
        ArrayView<int> indices,
        int table,
        int firstRow
    )
    {
        var arena = new Arena(numbers, indices);
        int row = (firstRow + Grid.IdxY) * GridRow.Length;
        int groups = arena.Index(table, row + GridRow.AllGroupsField);
        int group = arena.Index(table, row + GridRow.FirstGroupField) + Grid.IdxX;
        bool isWanted = Grid.IdxX < arena.Index(table, row + GridRow.GroupsField);
        int end = isWanted ? arena.Index(table, row + GridRow.EndField) : 0;
        for (int step = arena.Index(table, row + GridRow.FirstField); step < end;)
        {
            int code = arena.Index(step, Step.CodeField);
            int items = arena.Index(step, Step.ItemsField);
            int guard = arena.Index(step, Step.GuardField);
            bool runs = guard == 0 || arena[guard] > 0;
            int share = (items + groups - 1) / groups;
            if (runs)
                Dispatch(
                    (KernelCode)code,
                    new Work(arena, step, (group * share) + Group.IdxX, KernelMath.Min(items, (group + 1) * share)),
                    new Arena<Real64>(doubles, indices),
                    new Arena<Real32>(floats, indices)
                );

            step += Step.Length * (runs && code == (int)KernelCode.Jump ? items : 1);
            Group.Barrier();
        }
    }

    private static void Dispatch(KernelCode code, Work work, Arena<Real64> doubles, Arena<Real32> floats)
    {
        if (code >= KernelCode.InSingle)
            Dispatch((KernelCode)(code - KernelCode.InSingle), work, floats);
        else if (code >= KernelCode.Fill)
            Dispatch(code, work, doubles);
        else if (code == KernelCode.Convert)
            work.Convert(floats);
        else
            DispatchDoubles(code, work, doubles);
    }

    private static void DispatchDoubles(KernelCode code, Work work, Arena<Real64> numbers)
    {
        switch (code)
        {
            case KernelCode.Countdown:
                work.Run<CountdownKernel>();
                break;
            case KernelCode.Copy:
                work.Run<CopyKernel>();
                break;
            case KernelCode.CopyToRow:
                work.Run<CopyToRowKernel>();
                break;
            case KernelCode.Steer:
                work.Run<SteerKernel>();
                break;
            case KernelCode.Huber:
                work.Run<HuberKernel>();
                break;
            case KernelCode.RobustLoss:
                work.Run<RobustLossKernel>();
                break;
            case KernelCode.CircuitLoss:
                work.Run<CircuitLossKernel>();
                break;
            case KernelCode.Shrink:
                work.Run<ShrinkKernel>(numbers);
                break;
            case KernelCode.SmoothSigns:
                work.Run<SmoothSignsKernel>(numbers);
                break;
            case KernelCode.Elimination:
                work.Run<EliminationKernel>(numbers);
                break;
            case KernelCode.PivotScaling:
                work.Run<PivotScalingKernel>(numbers);
                break;
        }
    }

    private static void Dispatch<T>(KernelCode code, Work work, Arena<T> numbers)
        where T : unmanaged, IReal<T>
    {
        switch (code)
        {
            case KernelCode.Fill:
                work.Run<FillKernel, T>(numbers);
                break;
            case KernelCode.CopyIfBelow:
                work.Run<CopyIfBelowKernel, T>(numbers);
                break;
            case KernelCode.Combine:
                work.Run<CombineKernel, T>(numbers);
                break;
            case KernelCode.MultiplyEntries:
                work.Run<MultiplyEntriesKernel, T>(numbers);
                break;
            case KernelCode.Map:
                work.Run<MapKernel, T>(numbers);
                break;
            case KernelCode.Sum:
                work.Run<SumKernel, T>(numbers);
                break;
            case KernelCode.ScaleColumns:
                work.Run<ScaleColumnsKernel, T>(numbers);
                break;
            case KernelCode.RealEntries:
                work.Run<RealEntriesKernel, T>(numbers);
                break;
            case KernelCode.ComplexEntries:
                work.Run<ComplexEntriesKernel, T>(numbers);
                break;
            case KernelCode.RealTiles:
                work.Run<RealTilesKernel, T>(numbers);
                break;
            case KernelCode.ComplexTiles:
                work.Run<ComplexTilesKernel, T>(numbers);
                break;
            case KernelCode.PackedTiles:
                work.Run<PackedTilesKernel, T>(numbers);
                break;
            case KernelCode.JoinProduct:
                work.Run<JoinProductKernel, T>(numbers);
                break;
            case KernelCode.EachProduct:
                work.Run<EachProductKernel, T>(numbers);
                break;
            case KernelCode.SparseProduct:
                work.Run<SparseProductKernel, T>(numbers);
                break;
            case KernelCode.Amplitude:
                work.Run<AmplitudeKernel, T>(numbers);
                break;
            case KernelCode.Probability:
                work.Run<ProbabilityKernel, T>(numbers);
                break;
            case KernelCode.AmplitudeGradient:
                work.Run<AmplitudeGradientKernel, T>(numbers);
                break;
            case KernelCode.LoadHermitian:
                work.Run<LoadHermitianKernel, T>(numbers);
                break;
            case KernelCode.JacobiRound:
                work.Run<JacobiRoundKernel, T>(numbers);
                break;
            case KernelCode.OffDiagonal:
                work.Run<OffDiagonalKernel, T>(numbers);
                break;
            case KernelCode.MultiplyAdds:
                work.Run<MultiplyAddsKernel, T>(numbers);
                break;
            case KernelCode.SortEigenpairs:
                work.Run<SortEigenpairsKernel, T>(numbers);
                break;
        }
    }

    /// <summary>This thread's items of one step.</summary>
    private readonly struct Work(Arena arena, int step, int first, int end)
    {
        public void Run<TKernel>()
            where TKernel : unmanaged, IDoubleKernel
        {
            var kernel = arena.Operands<TKernel>(step);
            for (int item = first; item < end; item += Group.DimX)
                kernel.Run(arena, item);
        }

        public void Run<TKernel>(Arena<Real64> numbers)
            where TKernel : unmanaged, IComplexKernel
        {
            var kernel = arena.Operands<TKernel>(step);
            for (int item = first; item < end; item += Group.DimX)
                kernel.Run(numbers, item);
        }

        public void Convert(Arena<Real32> floats)
        {
            var kernel = arena.Operands<ConvertKernel>(step);
            for (int item = first; item < end; item += Group.DimX)
                kernel.Run(arena, floats, item);
        }

        public void Run<TKernel, T>(Arena<T> numbers)
            where TKernel : unmanaged, IRealKernel
            where T : unmanaged, IReal<T>
        {
            var kernel = arena.Operands<TKernel>(step);
            for (int item = first; item < end; item += Group.DimX)
                kernel.Run(numbers, item);
        }
    }
}
