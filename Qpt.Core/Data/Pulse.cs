namespace Qpt.Data;

/// <summary>One way to prepare a qubit, or to measure it.</summary>
/// <param name="Qubit">The qubit, from 0.</param>
/// <param name="IsInput">Whether it prepares.</param>
/// <param name="Name">The file's name for it, or else its state or its axis.</param>
/// <param name="Operator">The state, or the effect of the outcome 0.</param>
internal readonly record struct Pulse(int Qubit, bool IsInput, string Name, Bloch Operator)
{
    /// <summary>
    /// Operators are rounded to so many decimals, so that the two outcomes of one basis find each other.
    /// </summary>
    private const int Decimals = 12;

    private static readonly string[] Axes = ["Z", "-Z", "X", "-X", "Y", "-Y"];

    /// <summary>Whether nothing is done to the qubit. These two define the z axis.</summary>
    public bool IsIdle => Name == (IsInput ? "H" : "Z");

    public static Pulse Of(Setting setting, int qubit, bool isInput)
    {
        var site = setting.Sites![qubit];
        if (setting.IsPauli)
            site = site.Length == 0 ? Bloch.OfLetter('H') : site.Scaled(0.5) with { I = 1 + (site.I / 2) };
        else if (!isInput && site.OutcomeSign < 0)
            site = site.Complement;

        // Adding zero turns −0 into 0.
        static double Round(double trace) => Math.Round(trace, Decimals) + 0.0;
        site = new Bloch(Round(site.I), Round(site.X), Round(site.Y), Round(site.Z));
        string? given = setting.Pulses.ElementAtOrDefault(qubit);
        return new Pulse(qubit, isInput, given is { Length: > 0 } ? given : NameOf(site, isInput), site);
    }

    private static string NameOf(Bloch site, bool isInput)
    {
        int letter = Array.FindIndex([.. Bloch.Letters], letter => Bloch.OfLetter(letter).Dot(site) >= site.Length);
        if (letter < 0)
            return Messages.Invariant($"({site.X:F3}, {site.Y:F3}, {site.Z:F3})");
        return isInput ? $"{Bloch.Letters[letter]}" : Axes[letter];
    }
}
