# Your lab's details, for every exhibit. Copy this file to the folder that you work in.
format: 1
name: Example Test Lab
address: 1 Example Road, Exampleton
accreditation: ISO/IEC 17025, certificate 0000.01
paper: letter
# logo: logo.png
# word_template: letterhead.docx
