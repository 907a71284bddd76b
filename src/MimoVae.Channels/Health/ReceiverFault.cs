namespace MimoVae.Channels;

/// <summary>One kind of fault that a receiver has, with the elements that have it.</summary>
public sealed class ReceiverFault
{
    private readonly string _description;

    internal ReceiverFault(ReceiverFaultKind kind, Finding[] findings, int elementsInArray)
    {
        Kind = kind;
        Elements = [.. findings.Select(finding => finding.Element)];
        Sizes = [.. findings.Select(finding => finding.Size)];
        _description = FaultWording.Describe(kind, findings, elementsInArray);
    }

    /// <summary>What is wrong.</summary>
    public ReceiverFaultKind Kind { get; }

    /// <summary>The elements that have the fault, in rising order and counted from 0.</summary>
    public IReadOnlyList<int> Elements { get; }

    /// <summary>The fault's size at each of <see cref="Elements"/>, in the unit that its kind states.</summary>
    public IReadOnlyList<double> Sizes { get; }

    /// <summary>The fault, its elements, its size and its fix, in sentences to show to the user.</summary>
    public override string ToString() => _description;
}
