namespace Qpt.Kernels.Ilgpu;

/// <summary>One row of a launch's grid: a run of fused steps, or some of the groups of a shared step.</summary>
/// <param name="Program">What runs it.</param>
/// <param name="First">The place of its first step, from the start of the upload.</param>
/// <param name="End">The place after its last.</param>
/// <param name="AllGroups">The groups that share the step, in this launch and in others.</param>
/// <param name="Seconds">The planned time of each.</param>
internal readonly record struct GridRow(KernelProgram Program, int First, int End, int AllGroups, double Seconds)
{
    // The places of a row's integers in the table that a program reads.
    public const int FirstField = 0;
    public const int EndField = 1;
    public const int AllGroupsField = 2;
    public const int FirstGroupField = 3;
    public const int GroupsField = 4;
    public const int Length = 5;

    public int FirstGroup { get; init; }

    public int Groups { get; init; } = AllGroups;

    /// <summary>The floating-point operations of each group, and for a product the bytes that it moves.</summary>
    public (double Work, double Bytes) Each { get; init; }

    public int[] Integers(int start) => [start + First, start + End, AllGroups, FirstGroup, Groups];
}

/// <summary>Rows of one program, each from another member of a batch, and their planned time.</summary>
internal sealed record Launch(KernelProgram Program, List<GridRow> Rows, double Seconds);

/// <summary>Cuts the members' scripts into launches that they share, none of which is planned to last long.</summary>
internal sealed class LaunchPlanner(LaunchShape shape)
{
    /// <param name="scripts">Each member's steps, and the place of the first.</param>
    public List<Launch> Plan(IEnumerable<(IEnumerable<Step> Steps, int Place)> scripts)
    {
        var waiting = scripts.Select(script => new Queue<GridRow>(Rows(script.Steps, script.Place))).ToList();
        var launches = new List<Launch>();
        while ((waiting = waiting.FindAll(rows => rows.Count > 0)).Count > 0)
        {
            // Small steps go first, so that members which have drifted apart meet again at their next product.
            var program = waiting.Min(rows => rows.Peek().Program);
            var taken = new List<GridRow>();
            var (longest, total) = (0.0, 0.0);
            foreach (var rows in waiting.Where(rows => rows.Peek().Program == program))
            {
                var row = rows.Peek();
                var with = (Longest: Math.Max(longest, row.Seconds), Total: total + (row.Groups * row.Seconds));
                if (taken.Count > 0 && Seconds(with.Longest, with.Total) > shape.LongestLaunch)
                    continue;
                (longest, total) = with;
                taken.Add(rows.Dequeue());
            }

            launches.Add(new Launch(program, taken, Seconds(longest, total)));
        }

        return launches;
    }

    /// <summary>
    /// However the groups are scheduled, the last one starts before the device has done all the work.
    /// </summary>
    private double Seconds(double longest, double total) => longest + (total / shape.Groups);

    private List<GridRow> Rows(IEnumerable<Step> steps, int place)
    {
        var rows = new List<GridRow>();
        bool isOpen = false;
        foreach (var step in steps)
        {
            place += Step.Length;

            // The steps inside a loop have no time of their own, so a loop is never cut.
            if (
                isOpen
                && step.Groups == 0
                && rows[^1] is var run
                && (step.Seconds == 0 || run.Seconds + step.Seconds <= shape.LongestGroup)
            )
                rows[^1] = run with
                {
                    End = place,
                    Seconds = run.Seconds + step.Seconds,
                    Each = (run.Each.Work + step.Work, 0),
                };
            else
                AddPieces(rows, step, place);
            isOpen = step.Groups == 0;
        }

        return rows;
    }

    private void AddPieces(List<GridRow> rows, in Step step, int end)
    {
        int groups = Math.Max(1, step.Groups);
        double bytes = step.Program switch
        {
            KernelProgram.DoubleProducts => sizeof(double) * step.As<TiledProduct>().NumbersOfGroup,
            KernelProgram.FloatProducts => sizeof(float) * step.As<TiledProduct>().NumbersOfGroup,
            _ => 0,
        };
        var whole = new GridRow(step.Program, end - Step.Length, end, groups, step.Seconds)
        {
            Each = (step.Work / groups, bytes),
        };
        int most = (int)Math.Clamp(shape.Groups * ((shape.LongestLaunch / step.Seconds) - 1), 1, groups);
        for (int first = 0; first < groups; first += most)
            rows.Add(whole with { FirstGroup = first, Groups = Math.Min(most, groups - first) });
    }
}
