namespace MimoVae.Channels;

/// <summary>How many users a capture holds: an exact number, to which an <see cref="int"/> converts, or a range.</summary>
public sealed record UserCount
{
    private UserCount(int minimum, int maximum) => (Minimum, Maximum) = (minimum, maximum);

    /// <summary>The fewest users in a capture.</summary>
    public int Minimum { get; }

    /// <summary>The most users in a capture.</summary>
    public int Maximum { get; }

    /// <summary>Whether every capture holds the same number of users.</summary>
    public bool IsFixed => Minimum == Maximum;

    /// <summary>Exactly this many users.</summary>
    public static implicit operator UserCount(int users) => Between(users, users);

    /// <summary>A number of users that varies by capture, both limits included.</summary>
    public static UserCount Between(int minimum, int maximum)
    {
        Guard.InRange(maximum, 1, Limits.Users, "The number of users");
        Guard.InRange(minimum, 0, maximum, "The lowest number of users");
        return new(minimum, maximum);
    }

    /// <summary>The number, or the range.</summary>
    public override string ToString() => IsFixed ? $"{Maximum}" : $"{Minimum} to {Maximum}";
}
