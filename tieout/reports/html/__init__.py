"""The HTML report. Its markup, styles and scripts are in templates/report/, beside this folder."""
