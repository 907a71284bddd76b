namespace MimoVae.Inference;

/// <summary>
/// What a modelled source is. Users are chosen in this order: the first two kinds up to the most users, and the last two only
/// to make up the fewest. Choosing any but the first kind makes the fit poor.
/// </summary>
internal enum SourceKind
{
    /// <summary>A source in the sector.</summary>
    User,

    /// <summary>A constant signal from broadside, which is how equal DC offsets look, and a steady user there too.</summary>
    Offset,

    /// <summary>A source that is clearly outside the sector.</summary>
    Outside,

    /// <summary>The conjugate of a stronger source, made by an imbalance between I and Q.</summary>
    Image,
}
