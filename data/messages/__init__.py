"""Every sentence that a user reads: a whole message with named values, worded in a language."""

from data.messages.audiences import either, for_page
from data.messages.composing import alternatives, listing, shorten, year_spans
from data.messages.language import Language, current, speak_by_default, speaking
from data.messages.message import Message, in_context, in_words, joined, message, plural, verbatim

__all__ = [
    "Language",
    "Message",
    "alternatives",
    "current",
    "either",
    "for_page",
    "in_context",
    "in_words",
    "joined",
    "listing",
    "message",
    "plural",
    "shorten",
    "speak_by_default",
    "speaking",
    "verbatim",
    "year_spans",
]
