namespace MimoVae.Channels;

/// <summary>
/// Checks a receiver by its recording, in one pass and in memory that does not grow with it. It needs no geometry and no
/// number of users. It is not thread-safe.
/// </summary>
/// <example><c>foreach (ReceiverFault fault in ReceiverHealth.Check(captures)) Console.WriteLine(fault);</c></example>
public sealed class ReceiverHealth
{
    private RecordingChecks? _checks;

    /// <summary>The faults in the captures of one array; none if it seems sound.</summary>
    public static IReadOnlyList<ReceiverFault> Check(params IEnumerable<Capture> captures)
    {
        ArgumentNullException.ThrowIfNull(captures);
        var health = new ReceiverHealth();
        foreach (Capture capture in captures)
        {
            health.Add(capture);
        }

        return health.FindFaults();
    }

    /// <summary>Takes in the next capture, for a program that does other work in the same pass.</summary>
    /// <exception cref="ArgumentException">The capture has another number of elements than those before it.</exception>
    public void Add(Capture capture)
    {
        ArgumentNullException.ThrowIfNull(capture);
        _checks ??= new RecordingChecks(capture.Elements);
        if (capture.Elements != _checks.Elements)
        {
            throw new ArgumentException(
                $"The capture has {capture.Elements} elements, and those before it have {_checks.Elements}. "
                + "Check each array's captures apart.",
                nameof(capture));
        }

        _checks.Add(capture);
    }

    /// <summary>The faults in the captures so far, one for each kind that was found. More captures may follow.</summary>
    public IReadOnlyList<ReceiverFault> FindFaults()
    {
        if (_checks is null)
        {
            return [];
        }

        return
        [
            .. _checks.Findings()
                .OrderBy(finding => finding.Kind)
                .ThenBy(finding => finding.Element)
                .GroupBy(finding => finding.Kind)
                .Select(kind => new ReceiverFault(kind.Key, [.. kind], _checks.Elements)),
        ];
    }
}
