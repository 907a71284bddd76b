namespace MimoVae.Channels;

/// <summary>What an estimator knows about how well its answer explains a capture.</summary>
public enum FitStatus
{
    /// <summary>The method gave an answer and has no test of it.</summary>
    Unchecked = 0,

    /// <summary>The count and the standard errors can be believed. <see cref="Doubts"/> lists what had to be allowed for.</summary>
    Fits = 1,

    /// <summary>The count or the standard errors should not be believed. <see cref="Doubts"/> says why.</summary>
    PoorFit = 2,

    /// <summary>The method found fewer users than it was asked for. The estimate lists those that it found.</summary>
    Unresolved = 3,
}
